// Right: say that 'zlb' binds at the given steady state.
var y pi i inot d; varexo e; parameters rbar;
rbar=-0.002;
model;
y = y(+1)-(i-rbar-pi(+1))+d;
pi = 0.99*pi(+1)+0.1*y;
inot = rbar+1.5*pi;
[name='rule',relax='zlb'] i = inot;
[name='rule',bind='zlb'] i = 0;
d = 0.7*d(-1)+e;
end;
occbin_constraints; name 'zlb'; bind inot<=0; relax inot>0; end;
steady_state_model; y=0;pi=0;i=rbar;inot=rbar;d=0; end;
shocks; var e; stderr 0.002; end;
occbin_setup; occbin_solver;
