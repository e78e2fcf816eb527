// Right: read, as in Dynare, which uses the list only to find the steady state.
var k c a;
varexo e;
parameters disc;
disc = 0.96;
model;
a = 0.9*a(-1) + e;
c + k = exp(a)*k(-1)^0.3 + 0.9*k(-1);
end;
initval; k = 2.92; c = 1.087; a = 0; end;
planner_objective log(c);
ramsey_model(instruments=(k, c), planner_discount=disc);
shocks; var e; stderr 0.01; end;
stoch_simul(order=1, irf=0, nomoments);
