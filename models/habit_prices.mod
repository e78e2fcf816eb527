// The price of a claim to consumption under external habit (Campbell and Cochrane, 1999).
// Rare, deep falls in the surplus ratio s decide the price (Wachter, 2005). Monthly.
var
  pd (display='level', long_name='Price over monthly consumption')
  s (display='level', long_name='Log surplus ratio')
  dc (display='points', long_name='Consumption growth');
varexo e;
parameters g sd phi gamma delta s_bar;

g = 0.0189/12; sd = 0.015/sqrt(12); phi = 0.87^(1/12); gamma = 2;
delta = exp(gamma*g - gamma*(1 - phi)/2 - 0.0094/12);
s_bar = log(sd*sqrt(gamma/(1 - phi)));

model;
# sensitivity = max(0, sqrt(max(0, 1 - 2*(s(-1) - s_bar)))/exp(s_bar) - 1);
[name='consumption growth']
dc = g + e;
[name='surplus ratio']
s = (1 - phi)*s_bar + phi*s(-1) + sensitivity*e;
[name='asset price']
pd = delta*exp(-gamma*(s(+1) - s) + (1 - gamma)*dc(+1))*(1 + pd(+1));
end;

initval; s = s_bar; dc = g; pd = 200; end;

shocks;
var e; stderr sd;
end;
