// Right: read, p = 19, as in Dynare. The .m file is only scalar arithmetic.
var p d;
varexo e;
parameters b rho;
b = 0.95; rho = 0.9;
model;
log(d) = rho*log(d(-1)) + e;
p = b*(p(+1) + d(+1));
end;
shocks; var e; stderr 0.01; end;
stoch_simul(order=1, irf=0, nomoments);
