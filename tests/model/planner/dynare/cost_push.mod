// Clarida, Gali and Gertler (1999): a cost-push shock, and a loss in inflation and the output gap.
var pi x i u;
varexo e;
parameters beta kappa sigma lambda rho x_star;
beta = 0.99; kappa = 0.1; sigma = 1; lambda = 0.25; rho = 0.6; x_star = 0;

model(linear);
  pi = beta*pi(+1) + kappa*x + u;
  x = x(+1) - (i - pi(+1))/sigma;
  u = rho*u(-1) + e;
end;

shocks; var e; stderr 0.01; end;

planner_objective pi^2 + lambda*(x - x_star)^2;
@#ifdef DISCRETION
discretionary_policy(planner_discount=beta, instruments=(i), irf=0, discretionary_tol=1e-14);
@#else
ramsey_policy(planner_discount=beta, instruments=(i), order=1, irf=0);
@#endif
