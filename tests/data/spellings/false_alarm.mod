// A bank whose limit binds at times. Both sides of the mu*th equation are zero where it is slack,
// which is no error.
var c k n R Rk m psi mu z; varexo e; parameters al be de th sg om;
al=0.33; be=0.99; de=0.025; th=0.25; sg=0.95; om=0.0075;
model;
m = be*c(-1)/c;
1 = R*m(+1);
Rk = al*exp(z)*k(-1)^(al-1)+1-de;
c+k = exp(z)*k(-1)^al+(1-de)*k(-1);
n = sg*((Rk-R(-1))*k(-1)+R(-1)*n(-1))+om*k(-1);
mu*th = m(+1)*(1-sg+sg*psi(+1))*(Rk(+1)-R);
psi*(1-mu) = m(+1)*(1-sg+sg*psi(+1))*R;
min(mu, psi*n-th*k) = 0;
z = 0.9*z(-1)+e;
end;
initval; c=2.28; k=27; n=5.6; R=1.0101; Rk=1.0112; m=0.99; psi=1.2; mu=0.006; end;
shocks; var e; stderr 0.01; end;
