// Costly price changes, a markup that no subsidy offsets, and a cost of holding money: optimal
// inflation is not zero, and no multiplier is.
var c n pi r a;
varexo e;
parameters beta epsilon cost money rho;
beta = 0.99; epsilon = 6; cost = 50; money = 0.05; rho = 0.9;

model;
  1/c = beta*r/(c(+1)*pi(+1));
  cost*pi*(pi - 1) = beta*cost*c/c(+1)*pi(+1)*(pi(+1) - 1) + epsilon*n*(n*c - exp(a)*(epsilon - 1)/epsilon);
  exp(a)*n = c*(1 + money*(r - 1)) + cost/2*(pi - 1)^2;
  a = rho*a(-1) + e;
end;

initval; c = 0.9; n = 0.9; pi = 1; r = 1.01; end;

@#ifdef CLOSED_FORM
// Conditional on the instrument r.
steady_state_model;
  a = 0;
  pi = beta*r;
  waste = cost/2*(pi - 1)^2;
  slope = 1 + money*(r - 1);
  known = (1 - beta)*cost*pi*(pi - 1)/epsilon;
  // n^2 (n - waste)/slope - n (epsilon - 1)/epsilon = known, by Newton's method.
  n = 0.9;
  @#for step in 1:8
  n = n - (n^2*(n - waste)/slope - n*(epsilon - 1)/epsilon - known)
          /((3*n^2 - 2*n*waste)/slope - (epsilon - 1)/epsilon);
  @#endfor
  c = (n - waste)/slope;
end;
@#endif

shocks; var e; stderr 0.01; end;

planner_objective log(c) - n^2/2;
ramsey_model(planner_discount=beta, instruments=(r));
steady(tolf=1e-12);
stoch_simul(order=2, irf=0);
