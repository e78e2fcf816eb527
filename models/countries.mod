// Real business cycles in N countries that share all risk, with 2 N states.
// A planner's economy of the kind that Den Haan, Judd and Juillard (2011) use to compare
// solvers on large models. Set the number of countries with --define N=10. Quarterly.
@#ifndef N
@#define N = 2
@#endif

var c;
varexo e_world;
@#for j in 1:N
var k@{j} a@{j} inv@{j} y@{j};
varexo e@{j};
@#endfor
parameters alpha beta gamma delta phi rho sd_e A;

alpha = 0.36;  beta = 0.99;  gamma = 1;  delta = 0.025;
phi = 0.5;     // cost of adjusting capital
rho = 0.95;    sd_e = 0.01;
A = (1/beta - 1 + delta)/alpha;  // puts capital at 1

model;
@#for j in 1:N
[name='Euler equation @{j}']
1 + phi*(k@{j}/k@{j}(-1) - 1) = beta*(c(+1)/c)^(-gamma)
    *(alpha*y@{j}(+1)/k@{j} + 1 - delta + phi/2*((k@{j}(+1)/k@{j})^2 - 1));
[name='production @{j}']
y@{j} = A*exp(a@{j})*k@{j}(-1)^alpha;
[name='investment @{j}']
inv@{j} = k@{j} - (1 - delta)*k@{j}(-1) + phi/2*k@{j}(-1)*(k@{j}/k@{j}(-1) - 1)^2;
[name='technology @{j}']
a@{j} = rho*a@{j}(-1) + e_world + e@{j};
@#endfor
[name='world resources']
@{N}*c =
@#for j in 1:N
    + y@{j} - inv@{j}
@#endfor
;
end;

steady_state_model;
c = A - delta;
@#for j in 1:N
k@{j} = 1;  a@{j} = 0;  inv@{j} = delta;  y@{j} = A;
@#endfor
end;

shocks;
var e_world; stderr sd_e;
@#for j in 1:N
var e@{j}; stderr sd_e;
@#endfor
end;

steady;
check;
stoch_simul(order=2, irf=0, nograph);
