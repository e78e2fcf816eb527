// A real economy with banks whose leverage is limited by their own value.
// After Gertler and Kiyotaki (2010) and Gertler and Karadi (2011). The limit binds at rest and can
// go slack. Quarterly; rates are gross.
var
  c (display='percent', long_name='Consumption')
  k (display='level', long_name='Capital')
  n (display='level', long_name='Net worth of banks')
  q (display='percent', long_name='Price of capital')
  r (display='annualised', long_name='Deposit rate')
  rk (display='annualised', long_name='Return on capital')
  value (long_name='Value of a unit of net worth')
  mu (display='points', long_name='Multiplier on the limit')
  hours (long_name='Hours')
  y (display='percent', long_name='Output')
  inv (long_name='Investment')
  a (long_name='Log productivity')
  xi (long_name='Log quality of capital')
  debt (long_name='Deposits with interest');
varexo e_a e_xi;
parameters beta alpha delta frisch chi adj survive divert start rho_a rho_xi sd_a sd_xi;

beta = 0.99; alpha = 0.33; delta = 0.025; frisch = 0.276; chi = 3.4; adj = 2;
survive = 0.972; divert = 0.381; start = 0.002; rho_a = 0.95; rho_xi = 0.66; sd_a = 0.007; sd_xi = 0.003;

model;
# sdf = beta*c/c(+1);
# worth = 1 - survive + survive*value(+1);
[name='production']
y = exp(a)*(exp(xi)*k(-1))^alpha*hours^(1 - alpha);
[name='labour market']
chi*hours^(1 + frisch)*c = (1 - alpha)*y;
[name='resources']
y = c + inv;
[name='capital accumulation']
k = exp(xi)*k(-1)*(1 - delta + inv/(exp(xi)*k(-1)) - adj/2*(inv/(exp(xi)*k(-1)) - delta)^2);
[name='price of capital']
q = 1/(1 - adj*(inv/(exp(xi)*k(-1)) - delta));
[name='return on capital']
rk = (alpha*y - inv + q*k)/(q(-1)*k(-1));
[name='Euler equation']
1 = sdf*r;
[name='deposits']
debt = r*(q*k - n);
[name='net worth']
n = survive*(rk*q(-1)*k(-1) - debt(-1)) + start*q*k(-1);
[name='value of a bank']
value*(1 - mu) = sdf*worth*r;
[name='excess return']
divert*mu = sdf*worth*(rk(+1) - r);
[name='leverage limit']
min(mu, value*n/(divert*q*k) - 1) = 0;
[name='technology']
a = rho_a*a(-1) + e_a;
[name='quality of capital']
xi = rho_xi*xi(-1) + e_xi;
end;

initval;
c = 0.7; k = 5.7; n = 1.4; q = 1; r = 1.0101; rk = 1.0126; value = 1.55; mu = 0.01;
hours = 0.33; y = 0.85; inv = 0.14; debt = 4.3;
end;

shocks;
var e_a; stderr sd_a;
var e_xi; stderr sd_xi;
end;
