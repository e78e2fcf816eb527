// Right (Dynare 5.3): t=1 on impact, then 0; its condition tests end-of-period k.
var k t; varexo e;
predetermined_variables k;
model;
k(+1)=0.5*k+e;
[name='t',relax='low'] t=0;
[name='t',bind='low'] t=1;
end;
occbin_constraints; name 'low'; bind k<-0.1; relax k>=-0.1; end;
shocks; var e; stderr 0.1; end;
steady;
shocks(surprise); var e; periods 1; values -0.15; end;
occbin_setup;
occbin_solver(simul_periods=4);
printf("D path %s\n", mat2str(oo_.occbin.simul.piecewise));
