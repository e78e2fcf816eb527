// MATLAB code gives rho, psi, the steady state and one variance. The file derives delta and sd.
var c k n a; varexo e u; parameters alpha beta years delta psi rho sd;
alpha = 0.33; beta = 0.99; years = 10;
delta = 1/(4*years);
max_root = max(eig([0.9 0; 0.3 0.2]));
rho = max_root;
sd = delta/2;
model;
1/c = beta/c(+1)*(alpha*exp(a(+1))*(k/n(+1))^(alpha - 1) + 1 - delta);
psi*c*exp(u)/(1 - n) = (1 - alpha)*exp(a)*(k(-1)/n)^alpha;
k = exp(a)*k(-1)^alpha*n^(1 - alpha) - c + (1 - delta)*k(-1);
a = rho*a(-1) + e;
end;
shocks; var e; stderr sd; end;
M_.Sigma_e(2, 2) = 0.02^2;
stoch_simul(order=2, irf=0, nomoments, noprint);
