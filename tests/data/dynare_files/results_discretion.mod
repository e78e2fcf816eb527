// Right: the rule of order 1.
var p x u; varexo e;
model(linear); p=0.99*p(+1)+0.1*x+u; u=0.5*u(-1)+e; end;
shocks; var e; stderr 0.1; end;
planner_objective p^2+0.25*x^2;
discretionary_policy(instruments=(x),planner_discount=0.99,irf=0,nomoments,noprint);
