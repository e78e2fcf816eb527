// Right (Dynare 5.3): k=0.385731, c=0.365693; it does not shift k in planner_objective.
var k c z; varexo e; parameters b; b=0.9;
predetermined_variables k;
model; k(+1)=exp(z)*k^0.3-c; z=0.5*z(-1)+e; end;
initval; k=0.2; c=0.4; end;
shocks; var e; stderr 0.01; end;
planner_objective log(c)+0.5*log(k);
ramsey_model(planner_discount=0.9);
stoch_simul(order=1,irf=0,nomoments,noprint);
