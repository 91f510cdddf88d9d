using System.Text.Json.Nodes;
using static GpuEstim.Bench.Speed.TargetTable;

namespace GpuEstim.Bench.Speed;

/// <summary>
/// The speed targets. Each is a ratio of two times taken one after the other, so it carries over between machines.
/// </summary>
/// <param name="stand">Runs the processes.</param>
/// <param name="executable">A published gpuestim.</param>
internal sealed class SpeedTargets(Stand stand, string executable)
{
    private const int DenseRows = 65_536;

    private readonly Fits _fits = new(stand);
    private readonly Dictionary<int, Timed> _yardsticks = [];

    public void Run(string[]? only)
    {
        PeerTargets peers = new(stand, executable);
        JobList jobs = new()
        {
            ["dense"] = Dense,
            ["million"] = Million,
            ["wages"] = Wages,
            ["parameters"] = TenParameters,
            ["bootstrap"] = Bootstrap,
            ["sls"] = Sls,
            ["weakiv"] = WeakIv,
            ["startup"] = peers.EmptyProgram,
            ["read"] = peers.Pandas,
            ["opencl"] = peers.OpenCl,
            ["mpi"] = Mpi,
            ["np"] = peers.Np,
            ["smoothemplik"] = peers.Smoothemplik,
        };
        Begin();
        jobs.Run(only);
    }

    // In one process and warm, since start-up would flatter the ratio.
    private static void Bootstrap()
    {
        foreach (int controls in new[] { 0, 3 })
        {
            (Table data, Model model) = SpeedData.Endogenous(20_000, controls);
            double Best(Smd smd, int repeats) =>
                Enumerable.Range(0, repeats).Min(_ => smd.Fit(data, model).Elapsed.TotalSeconds);
            double drawn = Best(new Smd { Bootstrap = 199 }, repeats: controls == 0 ? 5 : 1);
            double plain = Best(new Smd(), repeats: 5);
            AtMost($"smd, 199 draws, n = 20,000, d = {controls + 1}", drawn, "plain fit", plain, target: 40);
        }
    }

    private Timed Fit(string[] arguments, int repeats = 1) => stand.Fit(executable, arguments, repeats);

    // The seconds of one "smd" or "sel" evaluation in tuned C: its best of three, measured once for each size.
    private double Yardstick(string method, int rows = DenseRows)
    {
        if (!_yardsticks.TryGetValue(rows, out Timed? run))
        {
            string program = stand.Compile("limit", "-O3", "-march=native", "-fopenmp", "-lm");
            run = stand.Time(program, $"{rows}");
            _yardsticks[rows] = run;
        }

        return run.After(method);
    }

    private void Dense()
    {
        DenseAgainstC("sel", target: 1.1);
        DenseAgainstC("smd", target: 0.9);
        DenseAgainstSel(gamma: "0", target: 2);
        DenseAgainstSel(gamma: "1", target: 1);
        DenseAgainstSel(gamma: "-0.5", target: 4);
    }

    private void DenseAgainstC(string method, double target)
    {
        Timed[] runs = Stand.InTurns(
            rounds: 5,
            () => Fit(_fits.Dense(method, DenseRows)),
            () => Fit(_fits.Dense(method, DenseRows, "--precision", "single")),
            () => Fit(_fits.Dense(method, DenseRows, "--threads", "1"))
        );
        double usual = runs[0].FitSeconds;
        double inSingle = runs[1].FitSeconds;
        double onOneThread = runs[2].FitSeconds;
        AtMost($"dense {method}", usual, $"C, {method}", Yardstick(method), target, runs[0]);
        Faster($"dense {method}, single precision", inSingle, "double", usual, target: 1.6);
        Faster($"dense {method}, {Environment.ProcessorCount} threads", usual, "one", onOneThread, target: 1.8);
    }

    private void DenseAgainstSel(string gamma, double target)
    {
        Timed[] runs = Stand.InTurns(
            rounds: 3,
            () => Fit(_fits.Dense("local", DenseRows, $"--gamma={gamma}")),
            () => Fit(_fits.Dense("sel", DenseRows))
        );
        AtMost($"dense local, γ = {gamma}", runs[0].FitSeconds, "sel", runs[1].FitSeconds, target);
    }

    private void Million()
    {
        double yardstick = Yardstick("sel");
        foreach (string method in new[] { "sel", "local", "smd" })
        {
            Timed large = Fit(_fits.Cragg(method, 1_000_000));
            Timed tenth = Fit(_fits.Cragg(method, 100_000), repeats: 2);
            string job = $"{method}, n = 1,000,000, d = 1";
            AtMost(job, large.Seconds, "C, sel", yardstick, target: 10, large);
            AtMost(job, large.Seconds, "n = 100,000", tenth.Seconds, target: 15);
        }

        Timed plane = Fit(_fits.Linear("smd", 1_000_000, regressors: 2));
        AtMost("smd, n = 1,000,000, d = 2", plane.Seconds, "C, sel", yardstick, target: 40, plane);
    }

    private void Wages()
    {
        Timed fit = Fit(_fits.Wages(), repeats: 3);
        AtMost("sel, simulated wage survey, n = 28,000", fit.Seconds, "C, sel", Yardstick("sel"), target: 1, fit);
    }

    private void TenParameters()
    {
        string[] search = _fits.Linear("sel", 20_000, regressors: 9);
        Timed fit = Fit(search, repeats: 2);

        // One evaluation at the estimate, with the same bandwidth.
        JsonNode result = fit.Json;
        JsonArray coefficients = result["coefficients"]!.AsArray();
        string estimate = string.Join(',', coefficients.Select(entry => $"{entry!["name"]}={entry["estimate"]}"));
        Timed once = Fit([.. search, "--at", estimate, "--bandwidth", $"{result["bandwidth"]![0]}"], repeats: 2);

        string job = $"sel, ten parameters, n = 20,000 ({result["evaluations"]} evaluations)";
        AtMost(job, fit.FitSeconds, "one evaluation", once.FitSeconds, target: 15);
    }

    private void Sls()
    {
        Timed large = Fit(_fits.Sls(1_000_000, regressors: 5));
        Timed tenth = Fit(_fits.Sls(100_000, regressors: 5));
        AtMost("sls, n = 1,000,000, five regressors", large.Seconds, "n = 100,000", tenth.Seconds, target: 15, large);
    }

    private void WeakIv()
    {
        const int Rows = 100_000;
        Timed fit = Fit(_fits.WeakIv(Rows, instruments: 8));
        double yardstick = Yardstick("smd", Rows);
        AtMost("weakiv, n = 100,000, eight instruments", fit.Seconds, "C, smd at that n", yardstick, target: 8, fit);
    }

    private void Mpi()
    {
        string[] job = _fits.Dense("sel", DenseRows, "--threads", "1", "--mpi", "--json");
        string[] asRoot = Environment.IsPrivilegedProcess ? ["--allow-run-as-root"] : [];
        Timed OnRanks(int count) => stand.Time("mpirun.openmpi", [.. asRoot, "-n", $"{count}", executable, .. job]);
        Timed[] runs = Stand.InTurns(rounds: 5, () => OnRanks(2), () => OnRanks(1));
        Faster("dense sel, two ranks of one thread", runs[0].FitSeconds, "one rank", runs[1].FitSeconds, target: 1.7);
    }
}
