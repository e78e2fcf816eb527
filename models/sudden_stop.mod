// Sudden stops in an economy whose debt is limited by its income (Bianchi, 2011).
// Income counts at market prices, so a fall in spending tightens the limit. His preferences and
// limit, with one normal shock to tradable income. Annual.
var
  ct (display='level', long_name='Consumption of tradables')
  p (display='level', long_name='Price of nontradables')
  b (display='level', long_name='Bonds')
  yt (long_name='Tradable income')
  lam (long_name='Marginal utility')
  mu (display='level', long_name='Multiplier on the limit')
  debt_ratio (display='points', long_name='Debt over income');
varexo e;
parameters beta r gamma omega eta kappa rho sd;

beta = 0.91; r = 0.04; gamma = 2; omega = 0.31; eta = 1/0.83 - 1; kappa = 0.32;
rho = 0.54; sd = 0.05;

model;
# c = (omega*ct^(-eta) + 1 - omega)^(-1/eta);
[name='marginal utility']
lam = omega*c^(1 + eta - gamma)*ct^(-eta - 1);
[name='relative price']
p = (1 - omega)/omega*ct^(eta + 1);
[name='Euler equation']
lam = beta*(1 + r)*lam(+1) + mu;
[name='budget']
ct + b = (1 + r)*b(-1) + yt;
[name='credit limit']
min(mu, b + kappa*(p + yt)) = 0;
[name='income']
log(yt) = rho*log(yt(-1)) + e;
[name='debt ratio']
debt_ratio = -b/(p + yt);
end;

initval;
yt = 1; b = -1; ct = 0.96; p = 2.1; lam = 0.33; mu = 0.02; debt_ratio = 0.32;
end;

shocks;
var e; stderr sd;
end;
