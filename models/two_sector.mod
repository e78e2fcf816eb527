// Two Calvo sectors that use the final good as an input, quarterly.
// Sector s has stickier prices than sector f; labour moves freely between them.
// Numbers in brackets refer to the source appendix.
// The calibration is this project's choice: the appendix gives no numbers.
// States: T(-1), Disp_s(-1), Disp_f(-1), z_s, z_f.

// 1: the gross policy rate cannot fall below r_floor. 0: it has no bound.
@#ifndef ZLB
@#define ZLB = 0
@#endif
@#if ZLB != 0 && ZLB != 1
@#error "ZLB must be 0 or 1"
@#endif

// "rule": the Taylor rule. "discretion", "commitment": minimise the quadratic loss.
// "ramsey": maximise utility itself, under commitment. "optimal_rule": the rule of section H.
// "natural_rule": the Taylor rule, with the natural rate as its intercept.
@#ifndef POLICY
@#define POLICY = "rule"
@#endif
@#define TAYLOR = POLICY == "rule" || POLICY == "natural_rule"
@#if !TAYLOR && POLICY != "discretion" && POLICY != "commitment" && POLICY != "ramsey" && POLICY != "optimal_rule"
@#error "POLICY must be rule, natural_rule, discretion, commitment, ramsey or optimal_rule"
@#endif
@#if ZLB == 1 && !TAYLOR
@#error "ZLB = 1 needs the Taylor rule as POLICY"
@#endif

// The weights of the quadratic loss that policy is designed with: "corrected" or "printed".
@#ifndef LOSS
@#define LOSS = "corrected"
@#endif
@#if LOSS != "corrected" && (LOSS != "printed" || TAYLOR || POLICY == "ramsey")
@#error "LOSS must be corrected, or printed with a POLICY that uses the quadratic loss"
@#endif

var
  C (display='percent')                 // consumption, equal to value added
  Y (display='percent')                 // gross output of the final good
  X                                     // final goods used as inputs
  N (display='percent')                 // hours
  W                                     // real wage
  Y_s Y_f                               // sector output
  T (display='percent')                 // relative price, P_s/P_f
  mc_s mc_f                             // marginal cost in final goods
  Pi (display='annualised')             // gross inflation
  Pi_s (display='annualised')           // ... in sector s
  Pi_f (display='annualised')           // ... in sector f
  p_reset_s p_reset_f                   // reset price relative to the sector's price level
  calvo_cost_s calvo_cost_f             // discounted costs of a price setter
  calvo_rev_s calvo_rev_f               // discounted revenues of a price setter
  Disp_s Disp_f                         // price dispersion
  R (display='annualised')              // gross nominal interest rate
  welfare (display='level')             // lifetime utility
  W_flex C_flex N_flex R_flex welfare_flex  // flexible prices, efficient without markups
  y_gap c_gap T_gap                     // log distances from flexible prices
  z_s z_f                               // log productivity
;

varexo e_s e_f;

parameters
  beta sigma phi epsilon eta chi theta_s theta_f
  phi_pi phi_y rho_s rho_f sd_s sd_f
  mu_s mu_f mu_bar cost_share labour_share
;

beta    = 0.99;    // discount factor
sigma   = 2;       // relative risk aversion
phi     = 1;       // inverse Frisch elasticity
epsilon = 6;       // elasticity of substitution within a sector
eta     = 0.6;     // share of sector s in the final good
chi     = 0.5;     // cost share of intermediate inputs
theta_s = 0.75;    // probability that a price stays fixed, sector s
theta_f = 0.25;    // the same, sector f
phi_pi  = 1.5;     // policy response to inflation
phi_y   = 0.125;   // policy response to the gross-output gap
rho_s   = 0.9;
rho_f   = 0.9;
sd_s    = 0.01;
sd_f    = 0.01;
mu_s    = 1;       // gross markups after the sales subsidy (section D)
mu_f    = 1;       // the quadratic loss holds only if both are 1

// Under flexible prices: the mean markup, costs over gross output, and wages over consumption.
mu_bar       = mu_s^eta*mu_f^(1-eta);
cost_share   = eta/mu_s + (1-eta)/mu_f;
labour_share = (1-chi)*cost_share/(1 - chi*cost_share);

// The linear model (32)-(35) and its quadratic loss (37), in quarters of steady-state consumption.
parameters kappa_s kappa_f kappa_1 Theta Xi
  printed_y printed_s printed_f printed_T corrected_y corrected_s corrected_f corrected_T;
kappa_s = (1-theta_s)*(1-theta_s*beta)/theta_s;
kappa_f = (1-theta_f)*(1-theta_f*beta)/theta_f;
kappa_1 = 1/(1 + chi*(sigma+phi));
Theta   = (1-chi)*(sigma+phi)*kappa_1;
Xi      = 1/(sigma*kappa_1);
printed_y   = (sigma+phi)/2*kappa_1^2;
printed_s   = eta*epsilon/(2*kappa_s);
printed_f   = (1-eta)*epsilon/(2*kappa_f);
printed_T   = 0;
corrected_y = (sigma+phi)/2*kappa_1;
corrected_s = printed_s/(1-chi);
corrected_f = printed_f/(1-chi);
corrected_T = eta*(1-eta)/(2*(1-chi));

@#if POLICY == "optimal_rule"
// Section H's coefficients, for any weights. Its rule is in differences: one state sums it up.
var rule_memory;
parameters rule_scale rule_s rule_f rule_y rule_T;
rule_scale = Theta/(@{LOSS}_y*beta*Xi);
rule_s = rule_scale*kappa_s*kappa_f*@{LOSS}_s;
rule_f = rule_scale*kappa_s*kappa_f*@{LOSS}_f;
rule_y = rule_scale*Theta*(kappa_s^2*@{LOSS}_s + kappa_f^2*@{LOSS}_f)
         + (1 + eta*kappa_f + (1-eta)*kappa_s)/(beta*Xi) - Theta*(eta*kappa_s + (1-eta)*kappa_f)/beta;
rule_T = rule_scale*(eta*kappa_f^2*@{LOSS}_f - (1-eta)*kappa_s^2*@{LOSS}_s)
         + (kappa_s - kappa_f)*(rule_scale*@{LOSS}_T + eta*(1-eta)/beta);
@#endif

@#if ZLB == 1
parameters r_floor;
r_floor = 1;
@#endif

model;
  // Households
  [name='labour supply']
  W = C^sigma*N^phi;
  [name='Euler equation']
  1 = beta*(C(+1)/C)^(-sigma)*R/Pi(+1);

  // The final good is Cobb-Douglas in the sectors: P_s/P = T^(1-eta), P_f/P = T^(-eta)
  [name='demand, sector s']
  Y_s = eta*T^(eta-1)*Y;
  [name='demand, sector f']
  Y_f = (1-eta)*T^eta*Y;
  [name='relative price']
  T = T(-1)*Pi_s/Pi_f;
  [name='aggregate inflation']
  Pi = Pi_s^eta*Pi_f^(1-eta);

  // Costs and market clearing
  [name='marginal cost, sector s']
  mc_s = W^(1-chi)/(chi^chi*(1-chi)^(1-chi)*exp(z_s));
  [name='marginal cost, sector f']
  mc_f = W^(1-chi)/(chi^chi*(1-chi)^(1-chi)*exp(z_f));
  [name='labour demand']       // (28), summed over sectors
  W*N = (1-chi)*(mc_s*Y_s*Disp_s + mc_f*Y_f*Disp_f);
  [name='input demand']        // (29), summed over sectors
  X = chi*(mc_s*Y_s*Disp_s + mc_f*Y_f*Disp_f);
  [name='resources']
  Y = C + X;

  // Calvo pricing; by default, a sales subsidy cancels the markup in each sector
  [name='Calvo costs, sector s']
  calvo_cost_s = C^(-sigma)*Y_s*mc_s + theta_s*beta*Pi_s(+1)^epsilon*calvo_cost_s(+1);
  [name='Calvo revenues, sector s']
  calvo_rev_s = C^(-sigma)*Y_s*T^(1-eta) + theta_s*beta*Pi_s(+1)^(epsilon-1)*calvo_rev_s(+1);
  [name='reset price, sector s']
  p_reset_s = mu_s*calvo_cost_s/calvo_rev_s;
  [name='price index, sector s']
  1 = theta_s*Pi_s^(epsilon-1) + (1-theta_s)*p_reset_s^(1-epsilon);
  [name='price dispersion, sector s']   // (30)
  Disp_s = (1-theta_s)*p_reset_s^(-epsilon) + theta_s*Pi_s^epsilon*Disp_s(-1);

  [name='Calvo costs, sector f']
  calvo_cost_f = C^(-sigma)*Y_f*mc_f + theta_f*beta*Pi_f(+1)^epsilon*calvo_cost_f(+1);
  [name='Calvo revenues, sector f']
  calvo_rev_f = C^(-sigma)*Y_f*T^(-eta) + theta_f*beta*Pi_f(+1)^(epsilon-1)*calvo_rev_f(+1);
  [name='reset price, sector f']
  p_reset_f = mu_f*calvo_cost_f/calvo_rev_f;
  [name='price index, sector f']
  1 = theta_f*Pi_f^(epsilon-1) + (1-theta_f)*p_reset_f^(1-epsilon);
  [name='price dispersion, sector f']
  Disp_f = (1-theta_f)*p_reset_f^(-epsilon) + theta_f*Pi_f^epsilon*Disp_f(-1);

@#if TAYLOR
@#if POLICY == "natural_rule"
  # intercept = R_flex;
@#else
  # intercept = 1/beta;
@#endif
  [name='Taylor rule']
@#if ZLB == 1
  R = max(r_floor, intercept*Pi^phi_pi*exp(phi_y*y_gap));
@#else
  R = intercept*Pi^phi_pi*exp(phi_y*y_gap);
@#endif
@#elseif POLICY == "optimal_rule"
  [name='optimal rule']
  log(R/R_flex) = rule_memory + log(Pi)/beta + rule_y*y_gap - y_gap(-1)/(beta*Xi) + rule_T*T_gap;
  [name='past inflation']
  rule_memory = rule_memory(-1) + rule_s*log(Pi_s) + rule_f*log(Pi_f);
@#endif
  [name='welfare']
  welfare = C^(1-sigma)/(1-sigma) - N^(1+phi)/(1+phi) + beta*welfare(+1);

  // Flexible prices, in closed form
  [name='flexible wage']
  W_flex = (chi^chi*(1-chi)^(1-chi)*exp(eta*z_s + (1-eta)*z_f)/mu_bar)^(1/(1-chi));
  [name='flexible consumption']
  C_flex = (W_flex^(1+phi)/labour_share^phi)^(1/(sigma+phi));
  [name='flexible hours']
  N_flex = labour_share*C_flex/W_flex;
  [name='natural real rate']
  1 = beta*(C_flex(+1)/C_flex)^(-sigma)*R_flex;
  [name='flexible welfare']
  welfare_flex = C_flex^(1-sigma)/(1-sigma) - N_flex^(1+phi)/(1+phi) + beta*welfare_flex(+1);

  [name='output gap']
  y_gap = log((1 - chi*cost_share)*Y/C_flex);
  [name='consumption gap']
  c_gap = log(C/C_flex);
  [name='relative-price gap']
  T_gap = log(T*mu_f/mu_s) - (z_f - z_s);

  [name='productivity, sector s']
  z_s = rho_s*z_s(-1) + e_s;
  [name='productivity, sector f']
  z_f = rho_f*z_f(-1) + e_f;
end;

steady_state_model;
  z_s = 0;
  z_f = 0;
  W = (chi^chi*(1-chi)^(1-chi)/mu_bar)^(1/(1-chi));
  C = (W^(1+phi)/labour_share^phi)^(1/(sigma+phi));
  N = labour_share*C/W;
  Y = C/(1 - chi*cost_share);
  X = chi*cost_share*Y;
  T = mu_s/mu_f;
  Y_s = eta*T^(eta-1)*Y;
  Y_f = (1-eta)*T^eta*Y;
  mc_s = 1/mu_bar;
  mc_f = 1/mu_bar;
  Pi = 1;
  Pi_s = 1;
  Pi_f = 1;
  p_reset_s = 1;
  p_reset_f = 1;
  Disp_s = 1;
  Disp_f = 1;
  calvo_rev_s = C^(-sigma)*eta*Y/(1 - theta_s*beta);
  calvo_rev_f = C^(-sigma)*(1-eta)*Y/(1 - theta_f*beta);
  calvo_cost_s = calvo_rev_s/mu_s;
  calvo_cost_f = calvo_rev_f/mu_f;
  R = 1/beta;
  welfare = (C^(1-sigma)/(1-sigma) - N^(1+phi)/(1+phi))/(1 - beta);
  W_flex = W;
  C_flex = C;
  N_flex = N;
  R_flex = 1/beta;
  welfare_flex = welfare;
  y_gap = 0;
  c_gap = 0;
  T_gap = 0;
@#if POLICY == "optimal_rule"
  rule_memory = 0;
@#endif
end;

shocks;
  var e_s; stderr sd_s;
  var e_f; stderr sd_f;
end;

@#if POLICY == "ramsey"
planner_objective C^(1-sigma)/(1-sigma) - N^(1+phi)/(1+phi);
@#elseif POLICY == "commitment" || POLICY == "discretion"
planner_objective @{LOSS}_y*y_gap^2 + @{LOSS}_s*(Pi_s - 1)^2
  + @{LOSS}_f*(Pi_f - 1)^2 + @{LOSS}_T*T_gap^2;
@#endif

@#if POLICY == "ramsey" || POLICY == "commitment"
initval; R = 1/beta; end;
ramsey_model(planner_discount=beta, instruments=(R));
@#endif

@#if POLICY == "discretion"
discretionary_policy(planner_discount=beta, instruments=(R), order=1, irf=0, nograph);
@#else
steady;
check;
stoch_simul(order=2, irf=0, nograph);
@#endif
