import { discover, yamlData } from '..';

const TEMPLATE = `
Parameters:
  Account: { Type: String, Default: 012345678901 }
  Version: { Type: String, Default: 1.10, AllowedValues: [1.10, '2.0'] }
  Public: { Type: String, Default: False, AllowedValues: [true, false] }
  Size: { Type: Number, Default: '20', Description: In GiB }
  Ports: { Type: List<Number>, Default: '80, 443' }
  Zones: { Type: CommaDelimitedList, Default: '' }
  Subnets: { Type: 'List<AWS::EC2::Subnet::Id>' }
  Stored: { Type: 'AWS::SSM::Parameter::Value<List<String>>', Default: /app/list }
  Password: { Type: String, NoEcho: 'true' }
Conditions:
  Big: !Not [!Equals [!Ref Size, 1]]
Resources:
  Queue:
    Type: AWS::SQS::Queue
    Properties:
      QueueName: !Sub |
        \${AWS::StackName}
Outputs:
  Arn: { Description: Its ARN, Value: !GetAtt Queue.Arn }
  Fn::ForEach::Queues: [Name, [a], {}]
`;

test('parameters keep their text, and short tags are passed over', async () => {
  const optional = (type, value) => ({ type, required: false, default: value });
  expect(await discover('cloudformation', { 'stack.yml': TEMPLATE, 'params.json': '[]' })).toEqual({
    file: 'stack.yml',
    faults: [],
    props: {
      Account: optional('string', '012345678901'),
      Version: { ...optional('string', '1.10'), allowed_values: ['1.10', '2.0'] },
      Public: { ...optional('string', 'false'), allowed_values: ['true', 'false'] },
      Size: { ...optional('number', 20), description: 'In GiB' },
      Ports: optional('list(number)', [80, 443]),
      Zones: optional('list(string)', []),
      Subnets: { type: 'list(string)', required: true },
      Stored: optional('string', '/app/list'),
      Password: { type: 'string', required: true, sensitive: true },
    },
    outs: { Arn: { type: 'string', description: 'Its ARN' } },
  });
});

test('a JSON template may be indented with tabs and have any name', async () => {
  const text = JSON.stringify(
    { Parameters: { N: { Type: 'Number', Default: 3 } }, Resources: {} },
    null,
    '\t',
  );
  const { props, faults } = await discover('cloudformation', { 'a.txt': text }, { file: 'a.txt' });
  expect([props, faults]).toEqual([{ N: { type: 'number', required: false, default: 3 } }, []]);
});

test('of several templates the usual name wins, and otherwise none is guessed', async () => {
  const files = { 'a.yaml': TEMPLATE, 'b.yaml': TEMPLATE };
  expect((await discover('cloudformation', files)).faults[0].message).toContain('(a.yaml, b.yaml)');
  expect((await discover('cloudformation', { ...files, 'template.yaml': TEMPLATE })).file).toBe(
    'template.yaml',
  );
});

test("a template may be indented as loosely as Python's and Go's YAML allow", async () => {
  const template = `
Resources:
  Host:
    Properties:
      UserData: !Join ["", [
        "echo ", !Ref Zones
      ]]
    Type: AWS::EC2::Instance
Parameters:
  Zones:
    Description: "Where it
    runs"#all of them
    Type: List <String>
`;
  expect(await discover('cloudformation', { 'a.yaml': template })).toMatchObject({
    faults: [],
    props: { Zones: { type: 'list(string)', description: 'Where it runs' } },
  });
  expect(yamlData(template)).toMatchObject({
    Resources: { Host: { Type: 'AWS::EC2::Instance', Properties: { UserData: ['', ['echo ', 'Zones']] } } },
  });
});
