// An impatient household that cannot borrow, and saves against income risk (Deaton, 1991).
// Without risk it holds nothing, so the limit binds in the deterministic steady state. With risk
// it keeps a buffer. Annual.
var
  c (display='level', long_name='Consumption')
  a (display='level', long_name='Assets')
  y (display='level', long_name='Income')
  mu (display='level', long_name='Multiplier on the limit');
varexo e;
parameters beta R gamma rho sd;

beta = 0.95; R = 1.03; gamma = 2; rho = 0.9; sd = 0.1;

model;
[name='budget']
c + a = R*a(-1) + y;
[name='Euler equation']
c^(-gamma) = beta*R*c(+1)^(-gamma) + mu;
[name='borrowing limit']
mu = 0 ⟂ a > 0;
[name='income']
log(y) = rho*log(y(-1)) + e;
end;

steady_state_model;
y = 1; a = 0; c = 1; mu = 1 - beta*R;
end;

shocks;
var e; stderr sd;
end;
