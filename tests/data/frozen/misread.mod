// The first edition of the reader took the planner's discount for 1, and sigma for 0.01.
var pi x u;
varexo e;
parameters beta kappa sigma;
beta = 0.9; kappa = 0.1;
scale = 0.01;
eval('scale = 0.02');
sigma = scale;
model;
pi = beta*pi(+1) + kappa*x + u;
u = 0.5*u(-1) + e;
end;
shocks; var e; stderr sigma; end;
planner_objective pi^2 + 0.25*x^2;
ramsey_model;
optimal_policy_discount_factor = 0.9;
stoch_simul(order=1);
