// The price of a claim to growing dividends, which has an exact solution (Burnside, 1998).
// y is the price-dividend ratio and x the growth of dividends. Annual.
var y x;
varexo e;
parameters beta theta rho m s;

beta = 0.95;  theta = -1.5;  rho = -0.139;  m = 0.0179;  s = 0.0348;

model;
[name='asset price']
y = beta*exp(theta*x(+1))*(1 + y(+1));
[name='dividend growth']
x = (1 - rho)*m + rho*x(-1) + e;
end;

steady_state_model;
x = m;
y = beta*exp(theta*m)/(1 - beta*exp(theta*m));
end;

shocks;
var e; stderr s;
end;

steady;
check;
stoch_simul(order=2, irf=0, nograph);
