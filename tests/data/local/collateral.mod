// Borrowing against a house, whose price is q. The limit and its relax condition are not linear.
var c b h q mu;
varexo e;
parameters beta r m j;
beta = 0.97; r = 1.02; m = 0.8; j = 0.05;

model;
c + q*h + r*b(-1) = 1 + b + q*h(-1);
mu = 1/c - beta*r/c(+1);
q/c = j/h + beta*q(+1)/c(+1) + mu*m*q;
log(q) = 0.95*log(q(-1)) + e;
[name='limit', relax='slack'] b = m*q*h;
[name='limit', bind='slack'] mu = 0;
end;

occbin_constraints;
name 'slack'; bind mu < 0; relax b > m*q*h;
end;

steady_state_model;
q = 1;
ratio = j/(1 - beta - m*(1 - beta*r));
c = 1/(1 + (r - 1)*m*ratio);
h = ratio*c;
b = m*h;
mu = (1 - beta*r)/c;
end;

shocks;
var e; stderr 0.02;
end;
