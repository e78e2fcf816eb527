// Right: y=10 (Dynare 5.3), or the refusal that a direct call gets.
var y; varexo e; parameters r; r=0.5;
outer_script;
model; y=1+r*y(-1)+e; end;
shocks; var e; stderr 0.1; end;
stoch_simul(order=1,irf=0,nomoments,noprint);
