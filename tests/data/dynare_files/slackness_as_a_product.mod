// Right: a warning, also from check, that shows the min() form. That binds in 40.8% of periods.
var c k i lam z; varexo e; parameters imin;
imin = 0.975*0.35328789;
model;
1/c-lam = 0.96*(1/c(+1)*(0.33*exp(z(+1))*k^(-0.67)+0.9)-0.9*lam(+1));
c+i = exp(z)*k(-1)^0.33;
k = 0.9*k(-1)+i;
lam*(i-imin) = 0;
z = 0.9*z(-1)+e;
end;
initval; c=1.163352;k=3.5328789;i=0.35328789; lam=0; end;
shocks; var e; stderr 0.013; end;
