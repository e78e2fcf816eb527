// Growth with habits. Only a read-out needs the lag of y, and only some read-outs look ahead.
var c k y z price growth;
varexo e;
parameters alpha beta delta habit rho;
alpha = 0.33;  beta = 0.98;  delta = 0.05;  habit = 0.6;  rho = 0.9;

model;
# now = 1/(c - habit*c(-1));
# next = 1/(c(+1) - habit*c);
now = beta*next*(alpha*y(+1)/k + 1 - delta);
y = exp(z)*k(-1)^alpha;
k = y - c + (1 - delta)*k(-1);
z = rho*z(-1) + e;
price*now = beta*next*(price(+1) + 1);
growth = log(y/y(-1));
end;

steady_state_model;
k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
y = k^alpha;
c = y - delta*k;
z = 0;
price = beta/(1 - beta);
growth = 0;
end;

shocks;
var e; stderr 0.02;
end;
