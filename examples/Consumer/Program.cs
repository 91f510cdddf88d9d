using GpuEstim;

Table engel = Table.Read("examples/engel.csv");
FitResult fit = new Sel().Fit(engel, Model.Formula("foodexp ~ income"));
Console.WriteLine($"{fit["income"].Estimate:F4} ({fit["income"].StandardError:F4})");

Model curve = Model.Moments(["foodexp - a*income^b"], given: ["income"], start: [("a", 1), ("b", 1)]);
LocalFit tilted = new Local
{
    Gamma = 0,
    Tests = ["b=1"],
    Intervals = IntervalKind.Profile,
}.Fit(engel, curve);
IReadOnlyList<double> probabilities = tilted.ImpliedProbabilities(row: 0);
Console.WriteLine($"elasticity {tilted["b"].Estimate:F3}; the probabilities sum to {probabilities.Sum():F6}");

Table panel = Table.Read("examples/uneven.csv");
FitResult within = new Sel { Cluster = "firm" }.Fit(panel, Model.Formula("y ~ 1 | firm + year | x ~ z"));
double? gain = within["x"].StandardError / within.Tsls[0].StandardError;
bool isWeak = within.WarningCodes.Contains("weak_instruments");
Console.WriteLine($"standard error {gain:F2} times that of 2SLS; weak instrument: {isWeak}");

Model median = Model.FromDelegate(
    (theta, columns, moments) =>
    {
        for (int i = 0; i < moments[0].Length; i++)
            moments[0][i] = columns[0][i] <= theta[0] + theta[1] * columns[1][i] ? 0.5 : -0.5;
    },
    count: 1,
    columns: ["foodexp", "income"],
    given: ["income"],
    start: [("a", 50), ("b", 0.5)],
    smooth: false
);
FitResult robust = new Smd().Fit(engel, median);
Console.WriteLine($"median slope {robust["b"].Estimate:F3}");

return fit.Converged && tilted.Converged && robust.Converged ? 0 : 1;
