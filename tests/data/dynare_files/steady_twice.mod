// Right (Dynare 5.3): x=1; the second steady starts from the first one's result.
var x; varexo e; parameters a;
a=3;
model; x=x(-1)-0.1*(x(-1)^3-x(-1)-a)+e; end;
initval; x=-0.9; end;
steady;
a=0;
steady;
shocks; var e; stderr 0.1; end;
stoch_simul(order=1,irf=0,nomoments,noprint);
