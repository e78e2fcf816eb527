// Right: read, p = 19, as in Dynare: shared locals need not be written out.
var p d;
varexo e;
parameters b rho;
b = 0.95; rho = 0.9;
model;
# h0 = b;
@#for i in 1:18
# h@{i} = (h@{i-1} + h@{i-1}^2/b)/2;
@#endfor
log(d) = rho*log(d(-1)) + e;
p = h18*(p(+1) + d(+1));
end;
steady_state_model; d = 1; p = b/(1 - b); end;
shocks; var e; stderr 0.01; end;
stoch_simul(order=1, irf=0, nomoments);
