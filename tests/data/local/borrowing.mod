// A borrowing limit that binds in the steady state, and a transfer paid when income is low.
// The transfer's condition is not linear, and its equation jumps.
var c b mu y transfer;
varexo e;
parameters beta r m;
beta = 0.945; r = 1.05; m = 1;

model;
c = y + transfer + b - r*b(-1);
mu = 1/c - beta*r/c(+1);
log(y) = 0.9*log(y(-1)) + e;
[name='limit', relax='slack'] b = m*y;
[name='limit', bind='slack'] mu = 0;
[name='transfer', relax='slump'] transfer = 0;
[name='transfer', bind='slump'] transfer = 0.002 + 0.1*(1 - y);
end;

occbin_constraints;
name 'slack'; bind mu < 0; relax b > m*y;
name 'slump'; bind y^12 < 0.75;
end;

steady_state_model;
y = 1; transfer = 0; b = m;
c = 1 + m*(1 - r);
mu = (1 - beta*r)/c;
end;

shocks;
var e; stderr 0.013;
end;
