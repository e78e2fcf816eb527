// Two households that share income risk through one bond, up to a debt limit.
// After Telmer (1993). Without risk any distribution of wealth is a steady state: only precaution
// pins it down. Annual.
var
  b (display='level', long_name='Bonds of the first household')
  price (display='level', long_name='Bond price')
  c1 (display='level', long_name='Consumption of the first')
  c2 (long_name='Consumption of the second')
  x (long_name='Half the log ratio of incomes')
  mu1 (display='level', long_name='Multiplier on the first limit')
  mu2 (long_name='Multiplier on the second limit');
varexo e;
parameters beta gamma limit rho sd;

beta = 0.95; gamma = 3; limit = 0.5; rho = 0.7; sd = 0.1;

model;
[name='budget']
c1 + price*b = 2/(1 + exp(-2*x)) + b(-1);
[name='resources']
c1 + c2 = 2;
[name='first Euler equation']
price*c1^(-gamma) = beta*c1(+1)^(-gamma) + mu1;
[name='second Euler equation']
price*c2^(-gamma) = beta*c2(+1)^(-gamma) + mu2;
[name='first limit']
min(mu1, limit + b) = 0;
[name='second limit']
min(mu2, limit - b) = 0;
[name='income shares']
x = rho*x(-1) + e;
end;

steady_state_model;
b = 0; price = beta; c1 = 1; c2 = 1;
end;

shocks;
var e; stderr sd;
end;
