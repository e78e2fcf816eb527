// Right (Dynare 5.3): g=0.4, c=1.6; y there is what steady found.
var y c; varexo g; parameters A; A=2;
model; y=A; c=0.5*c(-1)+0.5*(y-g); end;
steady_state_model; y=A; c=y-g; end;
steady;
initval; g=0.2*y; end;
shocks; var g; stderr 0.1; end;
stoch_simul(order=1,irf=0,nomoments,noprint);
