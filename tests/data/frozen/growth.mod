// Stochastic growth with log utility and full depreciation (Brock and Mirman, 1972).
// At the values below, k = alpha*beta*exp(a)*k(-1)^alpha exactly. Other values of sigma and
// delta give the usual real business cycle model with fixed hours.
var c (display='percent') k (display='percent') y (display='percent') a;
varexo e;
parameters alpha beta delta sigma rho sd_e;

alpha = 0.36;  beta = 0.96;  delta = 1;  sigma = 1;  rho = 0.9;  sd_e = 0.02;

model;
[name='Euler equation']
c^(-sigma) = beta*c(+1)^(-sigma)*(alpha*y(+1)/k + 1 - delta);
[name='production']
y = exp(a)*k(-1)^alpha;
[name='resources']
c + k = y + (1 - delta)*k(-1);
[name='technology']
a = rho*a(-1) + e;
end;

steady_state_model;
a = 0;
k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
y = k^alpha;
c = y - delta*k;
end;

shocks;
var e; stderr sd_e;
end;

steady;
check;
stoch_simul(order=2, irf=0, nograph);
