// A bank whose limit always binds, in the usual variables. Three of its six states are redundant.
// leverage_three_states.mod is the same economy.
var c k inv q n lev val rk r a;
varexo e;
parameters b al dep surv divert seed adj rho sd kss rkss levss;
b = 0.99; al = 0.33; dep = 0.025; surv = 0.97; adj = 2; rho = 0.66; sd = 0.01;
levss = 4; rkss = 1/b + 0.0025;
kss = (al/(rkss - 1 + dep))^(1/(1 - al));
divert = (1 - surv)*b*((rkss - 1/b)*levss + 1/b)/(1 - surv*b*((rkss - 1/b)*levss + 1/b))/levss;
seed = (1 - surv*((rkss - 1/b)*levss + 1/b))/levss;
model;
a = rho*a(-1) + e;
c + inv = (exp(a)*k(-1))^al;
k = (1 - dep)*exp(a)*k(-1) + inv;
q = 1 + adj*(inv/k(-1) - dep);
rk = exp(a)*(al*(exp(a)*k(-1))^(al - 1) + (1 - dep)*q)/q(-1);
1 = b*r*c/c(+1);
val = b*c/c(+1)*(1 - surv + surv*val(+1))*((rk(+1) - r)*lev + r);
val = divert*lev;
q*k = lev*n;
n = surv*((rk - r(-1))*lev(-1) + r(-1))*n(-1) + seed*q*k(-1);
end;
steady_state_model;
a = 0; q = 1; k = kss; inv = dep*k; c = k^al - inv; r = 1/b; rk = rkss; lev = levss; n = k/lev; val = divert*lev;
end;
shocks; var e; stderr sd; end;
stoch_simul(order=1, irf=0);
