// Search unemployment when a job's surplus is small and vacancies cannot be negative.
// Hagedorn and Manovskii's calibration, as Petrosky-Nadeau and Zhang (2017) solve it. Weekly.
var
  theta (display='level', long_name='Tightness')
  n (long_name='Employment')
  x (display='percent', long_name='Productivity')
  lam (display='level', long_name='Multiplier on vacancies')
  u (display='points', long_name='Unemployment');
varexo e;
parameters beta rho sd eta b s iota kappa_k kappa_w xi;

beta = 0.99^(1/12); rho = 0.9895; sd = 0.0034; eta = 0.052; b = 0.955; s = 0.0081;
iota = 0.407; kappa_k = 0.474; kappa_w = 0.11; xi = 0.449;

model;
# cost = kappa_k*x + kappa_w*x^xi;
# cost1 = kappa_k*x(+1) + kappa_w*x(+1)^xi;
# q = (1 + theta^iota)^(-1/iota);
# q1 = (1 + theta(+1)^iota)^(-1/iota);
# wage1 = eta*(x(+1) + cost1*theta(+1)) + (1 - eta)*b;
[name='job creation']
cost/q - lam = beta*(x(+1) - wage1 + (1 - s)*(cost1/q1 - lam(+1)));
[name='no negative vacancies']
lam = 0 ⟂ theta > 0;
[name='employment']
n = (1 - s)*n(-1) + q*theta*(1 - n(-1));
[name='productivity']
log(x) = rho*log(x(-1)) + e;
[name='unemployment']
u = 1 - n;
end;

initval; theta = 0.9; n = 0.95; u = 0.05; x = 1; end;

shocks;
var e; stderr sd;
end;
