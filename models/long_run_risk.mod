// Epstein-Zin asset prices with persistent growth and volatility (Bansal and Yaron, 2004).
// Their preferences and growth; the variance moves in logs, so that it stays positive. Monthly.
var
  wc (display='level', long_name='Log price of consumption claim')
  pd (display='level', long_name='Log price-dividend ratio')
  rf (display='points', long_name='Log risk-free rate')
  x (display='points', long_name='Expected growth')
  v (long_name='Log relative variance')
  dc (display='points', long_name='Consumption growth')
  dd (long_name='Dividend growth');
varexo e_c e_x e_v e_d;
parameters delta gamma psi mu rho phi_x sd rho_v sd_v lever phi_d theta;

delta = 0.998; gamma = 10; psi = 1.5; mu = 0.0015; rho = 0.979; phi_x = 0.044; sd = 0.0078;
rho_v = 0.987; sd_v = 0.038; lever = 3; phi_d = 4.5;
theta = (1 - gamma)/(1 - 1/psi);

model;
# vol = sd*exp(v(-1)/2);
# wealth_return = exp(dc(+1))*(1 + exp(wc(+1)))/exp(wc);
# m = delta^theta*exp(-theta/psi*dc(+1))*wealth_return^(theta - 1);
[name='price of wealth']
1 = m*wealth_return;
[name='price of dividends']
1 = m*exp(dd(+1))*(1 + exp(pd(+1)))/exp(pd);
[name='risk-free rate']
1 = m*exp(rf);
[name='consumption growth']
dc = mu + x(-1) + vol*e_c;
[name='dividend growth']
dd = mu + lever*x(-1) + phi_d*vol*e_d;
[name='expected growth']
x = rho*x(-1) + phi_x*vol*e_x;
[name='volatility']
v = rho_v*v(-1) + sd_v*e_v;
end;

steady_state_model;
dc = mu; dd = mu; x = 0; v = 0; rf = mu/psi - log(delta);
wc = -log(exp(rf - mu) - 1); pd = wc;
end;

shocks;
var e_c = 1;
var e_x = 1;
var e_v = 1;
var e_d = 1;
end;
