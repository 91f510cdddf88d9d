using GpuEstim.Cli.Commands;
using GpuEstim.Cli.Options;
using GpuEstim.Estimators.Api;

namespace GpuEstim.Tests.CommandLine;

public class OptionTests
{
    private const string ReleasedToAll =
        "start bounds level where freq json output plot save-rows device threads precision sums seed mpi checkpoint "
        + "separator decimal skip missing sheet";

    private const string ReleasedInference = "at se cluster test ci bootstrap kernel bandwidth";
    private const string ReleasedSmoothing = $"{ReleasedInference} moment given scale exact";

    [Theory]
    [InlineData("sel", $"{ReleasedSmoothing} trim spec-test spec-region")]
    [InlineData("local", $"{ReleasedSmoothing} trim spec-test spec-region gamma form centered")]
    [InlineData("smd", $"{ReleasedSmoothing} efficient weight-bandwidth quantile path")]
    [InlineData("sls", $"{ReleasedInference} index weights trim-tails predict")]
    [InlineData("weakiv", "moment given null parameter neighbors alternative scale")]
    [InlineData("iv", $"{ReleasedSmoothing} method neighbors")]
    public void EveryReleasedFlagIsStillInTheHelp(string command, string ownFlags)
    {
        string help = Project.Run(command, "--help").Output;
        foreach (string name in $"{ownFlags} {ReleasedToAll}".Split(' '))
            Assert.Contains($"\n  --{name} ", help, StringComparison.Ordinal);
        Assert.DoesNotContain("[[", help, StringComparison.Ordinal);
    }

    [Fact]
    public void EveryDeclaredOptionHasAReaderAndItsOwnName()
    {
        foreach (Subcommand command in Cli.CommandLine.Subcommands)
        {
            Assert.Distinct(command.AllFlags().Select(flag => flag.Name));
            foreach (Flag flag in command.DeclaredFlags())
            {
                // Text that does not fit the type is the user's mistake. Any other exception is a missing reader.
                Exception? failure = Record.Exception(() => Read(RecordFor(command, flag), $"{flag.Name} 1"));
                Assert.True(failure is null or InputException, $"{flag.Name}: {failure}");
            }
        }
    }

    [Fact]
    public void AnOptionIsReadByTheTypeOfItsProperty()
    {
        Novel read = Read(
            new Novel(),
            "--guard off --side two-sided --columns \"a, f(b, c)\" --columns `d,e` --sizes 1,2.5 --count 3 --quick"
        );
        Assert.False(read.Guard);
        Assert.Equal(Alternative.TwoSided, read.Side);
        Assert.Equal(["a", "f(b, c)", "`d,e`"], read.Columns);
        Assert.Equal([1, 2.5], read.Sizes);
        Assert.Equal(3, read.Count);
        Assert.True(read.Quick);

        InputException refusal = Assert.Throws<InputException>(() => Read(new Novel(), "--side up"));
        Assert.Equal("--side cannot use 'up'. It takes one of two-sided, less, greater.", refusal.Message);
    }

    [Fact]
    public void IrregularSpellingsAreRead()
    {
        Smd smd = Read(new Smd(), "--sums dense --path 0.1:1.6:5 --test a=1,b=2 --test c=0 --bounds a=0:,b=-1:1");
        Assert.True(smd.DenseSums);
        Assert.Equal([0.1, 0.2, 0.4, 0.8, 1.6], smd.Path);
        Assert.Equal(["a=1,b=2", "c=0"], smd.Tests);
        Assert.Equal(new Interval(0, double.PositiveInfinity), smd.Bounds["a"]);

        Sls optimal = Read(new Sls(), "--weights optimal");
        Assert.True(optimal.OptimalWeights);
        Assert.Null(optimal.Weights);
        Assert.Equal("size", Read(new Sls(), "--weights size").Weights);
        Assert.Equal(-0.5, Read(new Local(), "--gamma Hellinger").Gamma);
        Assert.Equal('\t', Read(new ReadOptions(), "--separator tab").Separator);
        Assert.Equal(',', Read(new ReadOptions(), "--decimal comma").DecimalMark);
    }

    [Theory]
    [InlineData("[[Bandwidth]]", "--bandwidth", "Bandwidth")]
    [InlineData("[[Bandwidth = Bandwidth.CrossValidated]]", "--bandwidth cv", "Bandwidth = Bandwidth.CrossValidated")]
    [InlineData("[[Scale = Scale.Rank]]", "--scale rank", "Scale = Scale.Rank")]
    [InlineData(
        "[[Alternative = Alternative.TwoSided]]",
        "--alternative two-sided",
        "Alternative = Alternative.TwoSided"
    )]
    [InlineData("[[Start...]]", "--start a=1,b=2", "Start")]
    [InlineData("[[Efficient = true]]", "--efficient", "Efficient = true")]
    [InlineData("[[Bends = false]]", "--bends off", "Bends = false")]
    [InlineData("[[DenseSums]]", "--sums dense", "DenseSums")]
    [InlineData("[[Device = \"cpu\"]]", "--device cpu", "Device = \"cpu\"")]
    [InlineData("[[Where = \"x > 0\"]]", "--where \"x > 0\"", "Where = \"x > 0\"")]
    [InlineData("[[DecimalMark = ',']]", "--decimal comma", "DecimalMark = ','")]
    [InlineData("[[WeakIv]]", "'gpuestim weakiv'", "WeakIv")]
    [InlineData("[[Model.Moments]]", "--moment", "Model.Moments")]
    [InlineData("[[Given]]", "--given", "the given argument")]
    [InlineData("[[Absorb]]", "--absorb", "the absorb argument")]
    public void EachFrontEndWordsAMentionItsOwnWay(string mention, string inFlags, string inCSharp)
    {
        Assert.Equal(inFlags, Phrase.Parse(mention).InFlags());
        Assert.Equal(inCSharp, Phrase.Parse(mention).InCSharp());
    }

    [Fact]
    public void AValueMayBeFilledInAndAUsersBracketsAreNoMention()
    {
        const string Typed = "[[Seed]]";
        Phrase phrase = $"'{Typed}' needs [[Level = {0.9}]].";
        Assert.Equal("'[[Seed]]' needs --level 0.9.", phrase.InFlags());
    }

    private static object RecordFor(Subcommand command, Flag flag)
    {
        Type owner = flag.Declaration!.Property.DeclaringType!;
        if (!owner.IsAssignableTo(typeof(Estimator)))
            return Activator.CreateInstance(owner)!;
        return OptionTable.Methods.Single(method => method.Name == command.Name).Create();
    }

    private static T Read<T>(T record, string options)
        where T : notnull
    {
        Subcommand command = new("try", "", "")
        {
            DeclaredFlags = () => Array.ConvertAll(OptionTable.Of(record.GetType()), Flag.For),
            Run = (_, _) => Cli.ExitStatus.Done,
        };
        Arguments given = Cli.Parser.ParseOrShowHelp(Project.Words($"try {options}"), command, Cli.Terminal.Silent)!;
        given.ApplyTo(record);
        return record;
    }

    /// <summary>Options of which the command line knows nothing.</summary>
    private sealed record Novel
    {
        [Option("guard", "on|off", "")]
        public bool? Guard { get; init; }

        [Option("side", null, "")]
        public Alternative? Side { get; init; }

        [Option("columns", "COLUMNS", "")]
        public IReadOnlyList<string> Columns { get; init; } = [];

        [Option("sizes", "H,H...", "")]
        public IReadOnlyList<double> Sizes { get; init; } = [];

        [Option("count", "N", "")]
        public int? Count { get; init; }

        [Option("quick", null, "")]
        public bool Quick { get; init; }
    }
}
