// A claim on x(+1) under a volatile discount factor. Both prices have closed forms.
var x bond claim;
varexo e;
parameters rho gamma;
rho = 0.9; gamma = 40;
model;
x = rho*x(-1) + e;
bond = exp(-gamma*x(+1));
claim = exp(-gamma*x(+1))*x(+1);
end;
steady_state_model; x = 0; bond = 1; claim = 0; end;
shocks; var e; stderr 0.01; end;
