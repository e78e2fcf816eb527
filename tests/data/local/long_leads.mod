// Growth with long leads and lags, a lagged shock, correlated shocks and two read-outs.
var c k y a g bond value;
varexo e_a e_g;
parameters alpha beta delta sigma habit;
alpha = 0.33; beta = 0.97; delta = 0.08; sigma = 2; habit = 0.2;

model;
[name='Euler equation']
(c - habit*c(-2))^(-sigma) = beta*(c(+1) - habit*c(-1))^(-sigma)*(alpha*y(+1)/k + 1 - delta);
[name='production']
y = exp(a)*k(-1)^alpha;
[name='resources']
c + k + 0.2*exp(g)*(y(+2)/y)^0.1 = y + (1 - delta)*k(-1);
[name='technology']
a = 0.7*a(-1) + 0.1*a(-3) + e_a + 0.3*e_g(-1);
[name='spending']
g = 0.8*g(-1) + e_g;
[name='bond']
bond = beta^3*(c(+3)/c)^(-sigma);
[name='value']
value = log(c) + beta*value(+1);
end;

steady_state_model;
a = 0; g = 0;
k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
y = k^alpha;
c = y - delta*k - 0.2;
bond = beta^3;
value = log(c)/(1 - beta);
end;

shocks;
var e_a; stderr 0.015;
var e_g; stderr 0.02;
var e_a, e_g = 0.0001;
end;
