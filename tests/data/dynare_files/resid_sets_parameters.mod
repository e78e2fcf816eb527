// Right (Dynare 5.3): 0.0004; resid runs steady_state_model and keeps its parameters.
var y; varexo e; parameters sig; sig=1;
model; y=0.5*y(-1)+1+e; end;
steady_state_model; y=2; sig=0.01*y; end;
resid;
shocks; var e; stderr sig; end;
stoch_simul(order=1,irf=0,nomoments,noprint);
