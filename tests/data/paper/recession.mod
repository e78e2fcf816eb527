// A lower bound in OccBin's form, and a scenario that reaches it twice.
var y pi r notional d;
varexo e u;
parameters beta size;
beta = 0.99; size = 0.004;

model;
1/y = beta*exp(d)*r/(y(+1)*pi(+1));
log(pi) = beta*log(pi(+1)) + 0.05*log(y) + u;
notional = notional(-1)^0.5*(pi^2*y^0.25/beta)^0.5;
[name='rule', relax='zlb'] r = notional;
[name='rule', bind='zlb'] r = 1;
d = 0.8*d(-1) + e;
end;

occbin_constraints;
name 'zlb'; bind notional <= 1; relax notional > 1;
end;

steady_state_model;
y = 1; pi = 1; r = 1/beta; notional = r; d = 0;
end;

shocks;
var e; stderr 0.002;
var u; stderr 0.0005;
end;

shocks(surprise);
var e; periods 2:4, 15 16; values (1.5*size), 0.019 -0.002;
var u; periods 3; values -0.001;
end;

steady;
occbin_setup;
occbin_solver(simul_periods=30, simul_check_ahead_periods=200);
