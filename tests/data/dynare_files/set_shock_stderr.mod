// Right: 0.0025 (Dynare 5.3; manual, set_shock_stderr_value), or a refusal.
var y; varexo e;
model; y=0.5*y(-1)+e; end;
shocks; var e; stderr 0.01; end;
set_shock_stderr_value('e', 0.05);
stoch_simul(order=1,irf=0,nomoments,noprint);
