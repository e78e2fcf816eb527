// Pandemics that shut one of two sectors, and recur (Guerrieri, Lorenzoni, Straub and Werning, 2022).
// Each sector's workers save and borrow up to a limit. Its chain is in the .toml file. Quarterly.
var
  share (display='points', long_name='Share of spending by sector 1')
  a (display='level', long_name='Bonds of a worker in sector 1')
  r (display='annualised_net', long_name='Real interest rate')
  P1 (display='level', long_name='Relative price of good 1')
  lam1 (long_name='Marginal utility in sector 1')
  lam2 (long_name='Marginal utility in sector 2')
  mu1 (long_name='Multiplier on the limit in sector 1')
  mu2 (long_name='Multiplier on the limit in sector 2')
  n1 (long_name='Hours in sector 1');
parameters beta rho sigma phi delta Abar outbreak recovery;

beta = 0.99; rho = 0.75; sigma = 0.5; phi = 0.2; delta = 0.5; Abar = 0.3;
outbreak = 1/398; recovery = 0.5;

model;
# Y = (phi*n1^(1 - rho) + 1 - phi)^(1/(1 - rho));
[name='hours']
n1 = 1;  // without the chain
[name='relative price']
P1 = n1^(-rho);
[name='marginal utility 1']
lam1 = (share/phi*Y)^(-sigma)*Y^rho;
[name='marginal utility 2']
lam2 = ((1 - share)/(1 - phi)*Y)^(-sigma)*Y^rho;
[name='budget']
share*(P1*n1 + (1 - phi)/phi) + a/(1 + r) = P1*n1 + a(-1);
[name='Euler equation 1']
1 = beta*(1 + r)*lam1(+1)/lam1 + mu1;
[name='Euler equation 2']
1 = beta*(1 + r)*lam2(+1)/lam2 + mu2;
[name='limit 1']
min(mu1, a + Abar) = 0;
[name='limit 2']
min(mu2, Abar - a*phi/(1 - phi)) = 0;
end;

initval;
share = phi; a = 0; r = 1/beta - 1; P1 = 1; lam1 = 1; lam2 = 1; n1 = 1;
end;
