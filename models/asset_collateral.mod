// A small open economy that borrows against the market value of its capital.
// Falling prices tighten the limit, so a crisis feeds on itself. After Mendoza (2010), without
// working capital or imported inputs. Annual.
var
  c (display='percent', long_name='Consumption')
  k (display='level', long_name='Capital')
  b (display='level', long_name='Bonds')
  q (display='percent', long_name='Price of capital')
  mu (display='points', long_name='Multiplier on the limit')
  hours (long_name='Hours')
  y (display='percent', long_name='Output')
  a (long_name='Log productivity')
  r (long_name='Gross world rate');
varexo e_a e_r;
parameters beta gamma omega alpha delta adj kappa r_bar rho_a rho_r sd_a sd_r;

beta = 0.92; gamma = 2; omega = 1.85; alpha = 0.33; delta = 0.088; adj = 2.75; kappa = 0.2;
r_bar = 1.08; rho_a = 0.55; rho_r = 0.55; sd_a = 0.015; sd_r = 0.015;

model;
# lam = (c - hours^omega/omega)^(-gamma);
# lam1 = (c(+1) - hours(+1)^omega/omega)^(-gamma);
[name='production']
y = exp(a)*k(-1)^alpha*hours^(1 - alpha);
[name='labour market']
hours^omega = (1 - alpha)*y;
[name='budget']
c + k - (1 - delta)*k(-1) + adj/2*(k - k(-1))^2/k(-1) + b/r = y + b(-1);
[name='price of capital']
q = 1 + adj*(k/k(-1) - 1);
[name='Euler equation for bonds']
1 - mu = beta*r*lam1/lam;
[name='Euler equation for capital']
q*(1 - kappa*mu) = beta*lam1/lam*(alpha*y(+1)/k - delta + adj/2*(k(+1)/k - 1)^2 + q(+1));
[name='collateral']
min(mu, b/r + kappa*q*k) = 0;
[name='technology']
a = rho_a*a(-1) + e_a;
[name='world rate']
log(r/r_bar) = rho_r*log(r(-1)/r_bar) + e_r;
end;

steady_state_model;
r = r_bar; q = 1; mu = 1 - beta*r;
yk = ((1 - kappa*mu)/beta - 1 + delta)/alpha;
hk = yk^(1/(1 - alpha));
hours = ((1 - alpha)*yk/hk)^(1/(omega - 1)); k = hours/hk; y = yk*k;
b = -kappa*k*r; c = y - delta*k + b*(1 - 1/r);
end;

shocks;
var e_a; stderr sd_a;
var e_r; stderr sd_r;
end;
