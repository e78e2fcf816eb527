// Right: order 1. stoch_simul.m drops to order 1, then restores options_.order=2.
var y p; varexo e;
model(linear); y=0.5*y(-1)+e; p=0.9*p(+1)+y; end;
shocks; var e; stderr 0.1; end;
stoch_simul(irf=0,nomoments,noprint);
