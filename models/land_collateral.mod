// Entrepreneurs who borrow against the expected value of their land (Cao and Nie, 2017).
// Patient households lend, work and live on the rest of the land. Its chain is in the .toml file.
var
  c (display='level', long_name='Consumption of entrepreneurs')
  cp (long_name='Consumption of households')
  h (display='level', long_name='Land of entrepreneurs')
  b (long_name='Bonds of entrepreneurs')
  q (display='level', long_name='Price of land')
  p (long_name='Price of the bond')
  L (long_name='Hours')
  Y (display='level', long_name='Output')
  mu (display='level', long_name='Multiplier on the limit')
  Eq (long_name='Expected price of land')
  X (display='level', long_name='Share of entrepreneurs in wealth');
varexo e;
parameters b1 b2 m phi nu;

b1 = 0.98; b2 = 0.99; m = 0.89; phi = 0.057143; nu = 0.041224;

model;
[name='production']
Y = (1 + e)*h^nu*L^(1 - nu);
[name='hours']
(1 - nu)*Y/L = cp;
[name='budget']
c + q*h + p*b = q*h(-1) + b(-1) + nu*Y;
[name='goods']
c + cp = Y;
[name='expected price']
Eq = q(+1);
[name='land of entrepreneurs']
q - nu*Y/h = mu*m*Eq*p + b1*q(+1)*c/c(+1);
[name='bonds of entrepreneurs']
p*(1 - mu) = b1*c/c(+1);
[name='land of households']
q = phi*cp/(1 - h) + b2*q(+1)*cp/cp(+1);
[name='bonds of households']
p = b2*cp/cp(+1);
[name='collateral']
min(mu, b + m*Eq*h) = 0;
[name='wealth']
X = h(-1) + b(-1)/q;
end;

initval;
c = 0.02; cp = 0.9; h = 0.35; q = 8; Eq = 8; b = -2.5; p = 0.99; L = 1; Y = 0.93; mu = 0.01;
X = 0.04;
end;
