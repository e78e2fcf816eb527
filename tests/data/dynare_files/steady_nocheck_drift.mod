// Right: read, as in Dynare under steady(nocheck): the drifting level feeds nothing back.
var g level;
varexo e;
model;
g = 0.005 + 0.5*(g(-1) - 0.005) + e;
level = level(-1) + g;
end;
steady_state_model; g = 0.005; level = 0; end;
steady(nocheck);
shocks; var e; stderr 0.01; end;
stoch_simul(order=1, irf=0, nomoments);
