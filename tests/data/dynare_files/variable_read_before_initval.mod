// Right: read, p = 19. In Dynare a variable that is not yet set is 0.
var p d infl;
varexo e;
parameters b rho guess;
b = 0.95; rho = 0.9;
guess = 19*(1 + infl^2);
model;
log(d) = rho*log(d(-1)) + e;
p = b*(p(+1) + d(+1));
infl = d/d(-1) - 1;
end;
initval; d = 1; p = guess; infl = 0; end;
shocks; var e; stderr 0.01; end;
stoch_simul(order=1, irf=0, nomoments);
