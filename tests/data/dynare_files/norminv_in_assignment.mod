// Right: read, with b = 0.95 and p = 19 (norminv(0.5,0,1) is 0).
var p d;
varexo e;
parameters b rho;
b = 0.95 + norminv(0.5, 0, 1);
rho = 0.9;
model;
log(d) = rho*log(d(-1)) + e;
p = b*(p(+1) + d(+1));
end;
steady_state_model; d = 1; p = b/(1 - b); end;
shocks; var e; stderr 0.01; end;
stoch_simul(order=1, irf=0, nomoments);
