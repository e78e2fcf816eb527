// Right: read, p = 19, as in Dynare.
var p d;
varexo e;
parameters b rho;
load parameters_from_load_values.txt;
b = parameters_from_load_values(1);
rho = parameters_from_load_values(2);
model;
log(d) = rho*log(d(-1)) + e;
p = b*(p(+1) + d(+1));
end;
steady_state_model; d = 1; p = b/(1 - b); end;
shocks; var e; stderr 0.01; end;
stoch_simul(order=1, irf=0, nomoments);
