// Banks whose net worth limits the capital that they hold (after Gertler and Kiyotaki, 2015).
// Households hold the rest, at a cost. There are no runs, and the calibration is not the paper's.
// Its chain, in the .toml file, takes the place of the process of productivity. Quarterly.
var
  Q (display='level', long_name='Price of capital')
  Kh (display='level', long_name='Capital held by households')
  N (display='level', long_name='Net worth of banks')
  D (long_name='Deposits')
  R (display='annualised', long_name='Deposit rate')
  Ch (display='percent', long_name='Consumption of households')
  Z (long_name='Productivity')
  psi (long_name='Value of a unit of net worth')
  mu (long_name='Multiplier on the limit')
  lev (display='level', long_name='Leverage');
varexo e;
parameters beta sigma theta alpha rho Wh Wb Zss sd;

beta = 0.99; sigma = 0.95; theta = 0.19; alpha = 0.008; rho = 0.95; Wh = 0.045; Wb = 0.0011;
Zss = 0.0126; sd = 0.003;

model;
# gross = (Z + Q)*(1 - Kh(-1)) - R(-1)*D(-1);
# Om = beta*(1 - sigma + sigma*psi(+1));
[name='net worth']
N = sigma*gross + Wb;
[name='balance sheet']
Q*(1 - Kh) = N + D;
[name='goods']
Ch + (1 - sigma)*gross + alpha/2*Kh^2 = Z + Wh*Z/Zss + Wb;
[name='deposits']
1 = beta*R*Ch/Ch(+1);
[name='capital of households']
Q + alpha*Kh = beta*Ch/Ch(+1)*(Z(+1) + Q(+1));
[name='capital of banks']
theta*mu = Om*((Z(+1) + Q(+1))/Q - R);
[name='value of net worth']
psi*(1 - mu) = Om*R;
[name='leverage']
min(mu, psi*N - theta*Q*(1 - Kh)) = 0;
[name='productivity']
log(Z/Zss) = rho*log(Z(-1)/Zss) + e;
[name='leverage ratio']
lev = Q*(1 - Kh)/N;
end;

initval;
Z = Zss; Q = 1; Kh = 0.31; N = 0.069; D = 0.62; R = 1/beta; Ch = 0.055; psi = 1.9; mu = 0.024;
lev = 10;
end;

shocks;
var e; stderr sd;
end;
