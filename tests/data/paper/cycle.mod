// Growth with two correlated shocks, a lag of two periods, and a read-out with a unit root.
var y c k n a g dy total;
varexo e_a e_g;
parameters alpha beta delta chi;
alpha = 0.33; beta = 0.99; delta = 0.025;

model;
1/c = beta*(alpha*y(+1)/k + 1 - delta)/c(+1);
chi*n = (1 - alpha)*y/n/c;
y = exp(a)*k(-1)^alpha*n^(1 - alpha);
k = (1 - delta)*k(-1) + y - c - 0.3*exp(g);
a = 1.3*a(-1) - 0.35*a(-2) + e_a;
g = 0.9*g(-1) + e_g;
dy = log(y/y(-1));
total = total(-1) + a;
end;

steady_state_model;
n = 1; a = 0; g = 0; dy = 0; total = 0;
k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
y = k^alpha;
c = y - delta*k - 0.3;
chi = (1 - alpha)*y/c;
end;

shocks;
var e_a; stderr 0.005;
var e_g; stderr 0.02;
corr e_a, e_g = -0.3;
end;
