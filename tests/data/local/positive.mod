// Brock and Mirman's model with only positive variables. It is exactly linear in their logs.
var c k a;
varexo e;
parameters alpha beta;
alpha = 0.36; beta = 0.96;

model;
1/c = beta/c(+1)*alpha*a(+1)*k^(alpha - 1);
c + k = a*k(-1)^alpha;
log(a) = 0.9*log(a(-1)) + e;
end;

steady_state_model;
a = 1;
k = (alpha*beta)^(1/(1 - alpha));
c = k^alpha - k;
end;

shocks;
var e; stderr 0.02;
end;
