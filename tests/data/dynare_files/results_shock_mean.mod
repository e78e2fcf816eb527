// Right: as with --method order2, -16.1 and -4.8.
var y p; varexo e;
model; y=0.5*y(-1)+e+0.2*e(-1)^2; p=0.9*p(+1)+y^2; end;
initval; e=1; y=2; p=40; end;
shocks; var e; stderr 0.1; end;
stoch_simul(order=2,irf=0,nomoments,noprint);
