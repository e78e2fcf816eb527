// Right (Dynare 5.3): a=4, b=3, c=0.
@#define i=7
@#define squares=[i^2 for i in 1:3]
@#define f(x)=x
var a b c; varexo e;
model;
a=@{length([1,2,2]|[2,3,3])}+0.5*(a(-1)-a)+e;
b=@{i};
@#ifdef f
c=1;
@#else
c=0;
@#endif
end;
shocks; var e; stderr 0.1; end;
stoch_simul(order=1,irf=0,nomoments,noprint);
