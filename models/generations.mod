// Overlapping generations with log utility, in which only the young work (Huffman, 1987).
// Each age saves a known share of its wealth, which makes it the test case of Krueger and Kubler
// (2004). There are as many states as ages. Set their number with --define AGES=60.
@#ifndef AGES
@#define AGES = 20
@#endif

var
  capital (display='percent', long_name='Capital')
  gross (display='level', long_name='Gross return')
  wage (display='percent', long_name='Wage')
  z (long_name='Log productivity')
@#for a in 1:AGES
  c@{a} (long_name='Consumption at age @{a}')
@#endfor
@#for a in 1:AGES-1
  k@{a} (long_name='Savings at age @{a}')
@#endfor
;
varexo e_z e_d;
parameters alpha beta delta rho sd_z sd_d;

alpha = 0.3; beta = 0.7^(6/@{AGES}); delta = 1 - 0.3^(6/@{AGES}); rho = 0.5; sd_z = 0.05; sd_d = 0.3*delta;

model;
[name='capital']
capital = 0
@#for a in 1:AGES-1
  + k@{a}
@#endfor
;
[name='return']
gross = alpha*exp(z)*capital(-1)^(alpha - 1) + (1 - delta)*exp(e_d);
[name='wage']
wage = (1 - alpha)*exp(z)*capital(-1)^alpha;
[name='technology']
z = rho*z(-1) + e_z;
[name='budget 1']
c1 + k1 = wage;
@#for a in 2:AGES-1
  [name='budget @{a}']
  c@{a} + k@{a} = gross*k@{a-1}(-1);
@#endfor
[name='budget @{AGES}']
c@{AGES} = gross*k@{AGES-1}(-1);
@#for a in 1:AGES-1
  [name='Euler equation @{a}']
  1/c@{a} = beta*gross(+1)/c@{a+1}(+1);
@#endfor
end;

initval;
capital = 0.3*@{AGES}; gross = 1; wage = 1;
@#for a in 1:AGES
  c@{a} = 1/@{AGES};
@#endfor
@#for a in 1:AGES-1
  k@{a} = 0.6*(1 - @{a/AGES});
@#endfor
end;

shocks;
var e_z; stderr sd_z;
var e_d; stderr sd_d;
end;
