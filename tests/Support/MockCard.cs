using GpuEstim.Engine.Contract;
using GpuEstim.Engine.Cpu;
using GpuEstim.Engine.Layout;
using GpuEstim.Engine.Multipliers;
using GpuEstim.Engine.Neighbors;

namespace GpuEstim.Tests.Support;

/// <summary>The CPU under a card's name. It claims double precision whatever it computes in.</summary>
internal sealed class MockCard(string name, Precision actual = Precision.Double) : IEngine
{
    private readonly CpuEngine _inner = new(new(2), actual);

    public string Device => name;

    public Precision Precision => Precision.Double;

    /// <summary>Runs after each operation has filled its result, and may throw.</summary>
    public Action<MockCard>? AfterOperation { get; init; }

    public int Operations { get; private set; }

    public int OpenSessions { get; private set; }

    public bool IsDisposed { get; private set; }

    /// <summary>A card that does so many operations, and fails at the end of the next.</summary>
    public static MockCard FailingAfter(int operations, string name) =>
        new(name)
        {
            AfterOperation = card =>
            {
                if (card.Operations > operations)
                    throw new DeviceException($"{name} failed.");
            },
        };

    public IKernelSession Load(Geometry geometry)
    {
        OpenSessions++;
        return new KernelSession(this, _inner.Load(geometry));
    }

    public INeighborSession Load(NeighborLayout layout)
    {
        OpenSessions++;
        return new NeighborSession(this, _inner.Load(layout));
    }

    public void Dispose() => IsDisposed = true;

    private void Do(Action operation)
    {
        operation();
        Operations++;
        AfterOperation?.Invoke(this);
    }

    private void Close(IDisposable session)
    {
        session.Dispose();
        OpenSessions--;
    }

    private sealed class KernelSession(MockCard card, IKernelSession inner) : IKernelSession
    {
        public Routes Routes => inner.Routes;

        public void Sums(PairWeight weight, Block values, Block result, TileRange sites) =>
            card.Do(() => inner.Sums(weight, values, result, sites));

        public void CrossSums(PairWeight weight, bool transposed, Block values, Block result, TileRange targets) =>
            card.Do(() => inner.CrossSums(weight, transposed, values, result, targets));

        public void Multipliers(Divergence divergence, Block moments, Block result, TileRange sites) =>
            card.Do(() => inner.Multipliers(divergence, moments, result, sites));

        public void TiltedSums(Tilting tilting, Block values, Block result, TileRange targets) =>
            card.Do(() => inner.TiltedSums(tilting, values, result, targets));

        public void Dispose() => card.Close(inner);
    }

    private sealed class NeighborSession(MockCard card, INeighborSession inner) : INeighborSession
    {
        public void Limits(int neighbors, Block result, TileRange rows) =>
            card.Do(() => inner.Limits(neighbors, result, rows));

        public void Sums(NeighborRelation relation, Block limits, Block values, Block result, TileRange rows) =>
            card.Do(() => inner.Sums(relation, limits, values, result, rows));

        public void Dispose() => card.Close(inner);
    }
}
