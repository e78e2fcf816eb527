// Calvo wages and prices, after Erceg, Henderson and Levin (2000).
// The nonlinear form of the comparison model in section 7 of Carlsson and Westermark's (2007)
// technical appendix. Numbers in () are its equations.
// Preferences, technology, contract lengths and policy are those of wage_bargaining.mod.
//
// Households set wages alone and every firm hires the same labour bundle.
// Subsidies cancel the price markup and the wage markup.
//
// States that feed back: w, price_disp, a. Read-out state: disutility_disp (welfare).

// "rule": the Taylor rule. "discretion": minimise the quadratic loss, without commitment.
@#ifndef POLICY
@#define POLICY = "rule"
@#endif
@#if POLICY != "rule" && POLICY != "discretion"
@#error "POLICY must be rule or discretion"
@#endif

// The weights of the quadratic loss that policy is designed with: "corrected" or "printed".
@#ifndef LOSS
@#define LOSS = "corrected"
@#endif
@#if LOSS != "corrected" && (LOSS != "printed" || POLICY == "rule")
@#error "LOSS must be corrected, or printed with a POLICY that uses the quadratic loss"
@#endif

var
    a                                 // log technology
    y (display='percent')             // output = consumption
    w (display='percent')             // real wage index
    infl (display='annualised')       // gross price inflation over pi_bar
    wage_infl (display='annualised')  // gross wage inflation over pi_bar
    R (display='annualised')          // gross nominal interest rate
    mc                                // real marginal cost
    hours (display='percent')         // the labour bundle (268)
    reset_price                       // new price over the price index
    reset_wage                        // new wage over the wage index
    spell_cost                        // present values while a price stays fixed
    spell_revenue
    contract_income                   // present values while a wage stays fixed
    contract_effort
    price_disp                        // mean of (P(f)/P)^(-sigma), at least 1
    y_flex l_flex w_flex
    output_gap (display='points') wage_gap
    disutility_disp welfare welfare_flex welfare_gap (display='level');

varexo e_a;

parameters beta rho_c phi chi gamma K sigma sigma_w alpha alpha_w
           pi_bar phi_pi phi_x rho_a sigma_a;

beta    = 0.99;     // discount factor
rho_c   = 5/3;      // curvature of u(C) = C^(1-rho_c)/(1-rho_c); not 1
phi     = 81/140;   // curvature of v(N) = chi*N^(1+phi)/(1+phi); the appendix's -rho_N
chi     = 0.7;      // with K = 1, chi = 1-gamma puts output and hours at 1
gamma   = 0.3;      // capital share
K       = 1;        // fixed aggregate capital
sigma   = 4;        // elasticity of substitution between goods
sigma_w = 4;        // elasticity of substitution between labour types
alpha_w = 0.75;     // probability that a wage stays
alpha   = 8/9;      // a price stays with probability alpha_w*alpha, as in (277)
pi_bar  = 1.005;    // steady-state inflation, to which prices and wages are indexed
phi_pi  = 1.5;
phi_x   = 0.125;
rho_a   = 0.95;
sigma_a = 0.007;

// The quadratic loss (294), (295), in quarters of steady-state consumption.
parameters slope_p slope_w printed_x printed_pi printed_w corrected_x corrected_pi corrected_w;
slope_p = (1-alpha_w*alpha)*(1-alpha_w*alpha*beta)/(alpha_w*alpha);     // Pi (119)
slope_w = (1-alpha_w)*(1-alpha_w*beta)/alpha_w;                         // Pi_1 (189)
printed_x    = (rho_c + (phi+gamma)/(1-gamma))/2;
printed_pi   = sigma/(2*slope_p);
printed_w    = (1-gamma)*sigma_w/(2*slope_w);
corrected_x  = printed_x;
corrected_pi = printed_pi;
corrected_w  = printed_w*(1 + phi*sigma_w);

model;
    # alpha_p = alpha_w*alpha;
    # eps_V = -sigma_w*(1+phi);     // wage elasticity of the disutility of work
    # l_bar = ((1-gamma)*K^(gamma*(1-rho_c))/chi)^(1/(phi+gamma+rho_c*(1-gamma)));

    [name='technology']
    a = rho_a*a(-1) + sigma_a*e_a;

    [name='Euler equation']
    1 = beta*R*(y(+1)/y)^(-rho_c)/(pi_bar*infl(+1));

@#if POLICY == "rule"
    [name='Taylor rule']
    R = pi_bar/beta*infl^phi_pi*(y/y_flex)^phi_x;
@#endif

    [name='production']
    y*price_disp = exp(a)*K^gamma*hours^(1-gamma);

    [name='marginal cost']
    mc = w*hours/((1-gamma)*y*price_disp);

    // Price setting
    [name='cost over a price spell']
    spell_cost = y^(1-rho_c)*mc + beta*alpha_p*infl(+1)^sigma*spell_cost(+1);

    [name='revenue over a price spell']
    spell_revenue = y^(1-rho_c) + beta*alpha_p*infl(+1)^(sigma-1)*spell_revenue(+1);

    [name='reset price']
    reset_price = spell_cost/spell_revenue;

    // Wage setting
    [name='income over a wage contract']
    contract_income = y^(-rho_c)*w*hours + beta*alpha_w*wage_infl(+1)^(sigma_w-1)*contract_income(+1);

    [name='effort over a wage contract']
    contract_effort = chi*hours^(1+phi) + beta*alpha_w*wage_infl(+1)^(-eps_V)*contract_effort(+1);

    [name='reset wage']
    reset_wage^(1+sigma_w*phi) = contract_effort/contract_income;

    // Aggregation
    [name='wage index']
    1 = alpha_w*wage_infl^(sigma_w-1) + (1-alpha_w)*reset_wage^(1-sigma_w);

    [name='price index']
    1 = alpha_p*infl^(sigma-1) + (1-alpha_p)*reset_price^(1-sigma);

    [name='real wage']
    w = w(-1)*wage_infl/infl;

    [name='price dispersion']
    price_disp = alpha_p*infl^sigma*price_disp(-1) + (1-alpha_p)*reset_price^(-sigma);

    // Efficient flexible-price allocation (58), (62)
    [name='flexible hours']
    l_flex = l_bar*exp(a*(1-rho_c)/(phi+gamma+rho_c*(1-gamma)));

    [name='flexible output']
    y_flex = exp(a)*K^gamma*l_flex^(1-gamma);

    [name='flexible real wage']
    w_flex = (1-gamma)*y_flex/l_flex;

    // Read-outs
    [name='output gap']
    output_gap = log(y/y_flex);

    [name='real wage gap']
    wage_gap = log(w/w_flex);

    [name='disutility dispersion']
    disutility_disp = alpha_w*wage_infl^(-eps_V)*disutility_disp(-1) + (1-alpha_w)*reset_wage^eps_V;

    [name='welfare']
    welfare = y^(1-rho_c)/(1-rho_c) - chi*hours^(1+phi)*disutility_disp/(1+phi) + beta*welfare(+1);

    [name='flexible welfare']
    welfare_flex = y_flex^(1-rho_c)/(1-rho_c) - chi*l_flex^(1+phi)/(1+phi) + beta*welfare_flex(+1);

    [name='welfare gap']
    welfare_gap = welfare - welfare_flex;
end;

steady_state_model;
    a = 0;
    l_flex = ((1-gamma)*K^(gamma*(1-rho_c))/chi)^(1/(phi+gamma+rho_c*(1-gamma)));
    y_flex = K^gamma*l_flex^(1-gamma);
    w_flex = (1-gamma)*y_flex/l_flex;
    y = y_flex;
    w = w_flex;
    hours = l_flex;
    infl = 1;
    wage_infl = 1;
    R = pi_bar/beta;
    mc = 1;
    reset_price = 1;
    reset_wage = 1;
    spell_cost = y^(1-rho_c)/(1-beta*alpha_w*alpha);
    spell_revenue = spell_cost;
    contract_income = (1-gamma)*y^(1-rho_c)/(1-beta*alpha_w);
    contract_effort = contract_income;
    price_disp = 1;
    output_gap = 0;
    wage_gap = 0;
    disutility_disp = 1;
    welfare = (y^(1-rho_c)/(1-rho_c) - chi*hours^(1+phi)/(1+phi))/(1-beta);
    welfare_flex = welfare;
    welfare_gap = 0;
end;

shocks;
    var e_a; stderr 1;
end;

@#if POLICY == "discretion"
planner_objective @{LOSS}_x*output_gap^2 + @{LOSS}_pi*(infl - 1)^2
    + @{LOSS}_w*(wage_infl - 1)^2;
@#endif

@#if POLICY == "discretion"
discretionary_policy(planner_discount=beta, instruments=(R), order=1, irf=0, nograph);
@#else
steady;
check;
stoch_simul(order=2, irf=0, nograph);
@#endif
