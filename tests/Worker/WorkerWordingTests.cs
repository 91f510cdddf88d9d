using CsCheck;
using GpuEstim.Cli.Worker.Options;
using GpuEstim.Cli.Worker.Wire;

namespace GpuEstim.Tests.Worker;

/// <summary>The worker's parts that need no process.</summary>
public class WorkerWordingTests
{
    [Theory]
    [InlineData("Bandwidth = Bandwidth.CrossValidated", "`bandwidth = \"cv\"`", "`bandwidth=\"cv\"`")]
    [InlineData("Bandwidth = Bandwidth.Fixed(1, 2)", "`bandwidth = c(1, 2)`", "`bandwidth=[1, 2]`")]
    [InlineData("Efficient = true", "`efficient = TRUE`", "`efficient=True`")]
    [InlineData("Bends = false", "`bends = FALSE`", "`bends=False`")]
    [InlineData("Start...", "`start = c(a = 1, b = 2)`", "`start={\"a\": 1, \"b\": 2}`")]
    [InlineData("Bounds...", "`bounds = list(a = c(0, 1))`", "`bounds={\"a\": [0, 1]}`")]
    [InlineData("Null = 1", "`null = c(x = 1)`", "`null={\"x\": 1}`")]
    [InlineData("Where = \"x > 0\"", "`where = \"x > 0\"`", "`where=\"x > 0\"`")]
    [InlineData("OptimalWeights", "`weights = \"optimal\"`", "`weights=\"optimal\"`")]
    [InlineData("DenseSums", "`sums = \"dense\"`", "`sums=\"dense\"`")]
    [InlineData("SpecificationTest", "`spec_test`", "`spec_test`")]
    [InlineData("Model.Moments", "`moment`", "`moment`")]
    [InlineData("Local", "local_gel()", "local()")]
    public void MentionsAreSpelledAsEachLanguageWould(string mention, string r, string python)
    {
        Phrase phrase = Phrase.Parse($"[[{mention}]]");
        Assert.Equal([r, python], [Language.R.Word(phrase), Language.Python.Word(phrase)]);
    }

    [Fact]
    public void BuffersOfAnyLengthSurviveAFrame() => Seeded.Check(Gen.Byte.Array[0, 40].Array[0, 4], 50, buffers =>
        {
            Frame sent = Frame.Of("values");
            sent.Buffers.AddRange(buffers.Select(bytes => Payload.Read(new MemoryStream(bytes), bytes.Length)));
            using MemoryStream stream = new();
            sent.Write(stream);
            stream.Position = 0;

            using MemoryStream received = new();
            Frame.Read(stream)!.Buffers.ForEach(buffer => buffer.Write(received));
            Assert.Equal(buffers.SelectMany(bytes => bytes), received.ToArray());
            Assert.Null(Frame.Read(stream));
        });
}
