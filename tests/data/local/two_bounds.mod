// Growth with a floor under investment and a cap on hours, written in four ways.
@#ifndef form
@#define form = 1
@#endif
var c k y i n wanted mu a;
varexo e;
parameters alpha beta delta chi i_floor n_cap;
alpha = 0.33; beta = 0.96; delta = 0.1; i_floor = 0.335; n_cap = 1.006;

model;
1/c - mu = beta*((alpha*y(+1)/k + 1 - delta)/c(+1) - (1 - delta)*mu(+1));
y = exp(a)*k(-1)^alpha*n^(1 - alpha);
y = c + i;
k = (1 - delta)*k(-1) + i;
chi*wanted = (1 - alpha)*y/n/c;
a = 0.9*a(-1) + e;
@#if form == 1
[name='floor'] 0 = min(mu, i - i_floor);
[name='cap'] n = min(wanted, n_cap);
@#endif
@#if form == 2
[name='floor', relax='floor'] mu = 0;
[name='floor', bind='floor'] i = i_floor;
[name='cap', relax='cap'] n = wanted;
[name='cap', bind='cap'] n = n_cap;
@#endif
@#if form == 3
[name='floor', mcp='i > 0.335'] mu = 0;
[name='cap', mcp='n < 1.006'] n - wanted = 0;
@#endif
@#if form == 4
[name='floor', mcp='mu > 0'] i - i_floor = 0;
[name='cap'] n = max(0.5, min(wanted, n_cap));
@#endif
end;

@#if form == 2
occbin_constraints;
name 'floor'; bind i < i_floor; relax mu < 0;
name 'cap'; bind wanted > n_cap;
end;
@#endif

steady_state_model;
a = 0; mu = 0; n = 1; wanted = 1;
k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
y = k^alpha;
i = delta*k;
c = y - i;
chi = (1 - alpha)*y/c;
end;

shocks;
var e; stderr 0.012;
end;
