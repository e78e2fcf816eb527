// Right: read, p = 19. Dynare 4 generated such files from steady_state_model; Dynare 5.3 ignores them.
var p d;
varexo e;
parameters b rho;
b = 0.95; rho = 0.9;
model;
log(d) = rho*log(d(-1)) + e;
p = b*(p(+1) + d(+1));
end;
steady_state_model; d = 1; p = b/(1 - b); end;
shocks; var e; stderr 0.01; end;
stoch_simul(order=1, irf=0, nomoments);
