// Two agents who trade a share and a bond against their income risk (Heaton and Lucas, 1996).
// Neither may sell the share short, and debt is limited. Everything is a share of aggregate income,
// which grows. Its chain, in the .toml file, sets growth, the dividend and the split of wages. Annual.
var
  c1 (display='level', long_name='Consumption of agent 1')
  c2 (long_name='Consumption of agent 2')
  sh (display='level', long_name='Shares of agent 1')
  b (display='level', long_name='Bonds of agent 1')
  ps (display='level', long_name='Price of the share')
  pb (display='level', long_name='Price of the bond')
  ms1 ms2 mb1 mb2
  g (long_name='Growth')
  d (long_name='Dividend')
  eta (long_name='Wage of agent 1')
  w1 (long_name='Share of agent 1 in financial wealth')
  premium (display='points', long_name='Equity premium');
parameters beta gam Kb;

beta = 0.95; gam = 1.5; Kb = 0.05;

model;
// Without the chain:
g = 1.0187; d = 0.15; eta = 0.5;
[name='budget']
c1 + ps*sh + pb*b = (ps + d)*sh(-1) + b(-1)/g + eta;
[name='goods']
c1 + c2 = 1 + d;
[name='shares 1']
1 = beta*g(+1)^(1 - gam)*(c1(+1)/c1)^(-gam)*(ps(+1) + d(+1))/ps + ms1;
[name='shares 2']
1 = beta*g(+1)^(1 - gam)*(c2(+1)/c2)^(-gam)*(ps(+1) + d(+1))/ps + ms2;
[name='bonds 1']
1 = beta*g(+1)^(-gam)*(c1(+1)/c1)^(-gam)/pb + mb1;
[name='bonds 2']
1 = beta*g(+1)^(-gam)*(c2(+1)/c2)^(-gam)/pb + mb2;
[name='short sale 1']
min(ms1, sh) = 0;
[name='short sale 2']
min(ms2, 1 - sh) = 0;
[name='debt 1']
min(mb1, b + Kb) = 0;
[name='debt 2']
min(mb2, Kb - b) = 0;
[name='wealth']
w1 = sh(-1) + b(-1)/g/(ps + d);
[name='premium']
premium = g(+1)*(ps(+1) + d(+1))/ps - 1/pb;
end;

initval;
g = 1.0187; d = 0.15; eta = 0.5; c1 = 0.575; c2 = 0.575; sh = 0.5; b = 0; ps = 2.4; pb = 0.924;
w1 = 0.5;
end;
